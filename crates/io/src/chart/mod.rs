//! Pictures of a schedule.
