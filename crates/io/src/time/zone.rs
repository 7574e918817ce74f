//! Dates that state their offset from UTC, brought to one wall clock.

use jiff::fmt::temporal::Pieces;

use super::date::DateTime;
use crate::basics::Error;

/// A date as [`DateTime`] parses it, with the seconds by which it is ahead of UTC if it says.
pub(crate) fn parse_zoned(text: &str) -> Result<(DateTime, Option<i64>), Error> {
    let offset = Pieces::parse(text.trim()).ok().and_then(|it| it.to_numeric_offset());
    Ok((text.parse()?, offset.map(|offset| offset.seconds().into())))
}

/// An offset from UTC, as in `UTC+01:00`.
pub(crate) fn offset_text(offset: i64) -> String {
    let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / 60);
    format!("UTC{sign}{:02}:{:02}", minutes / 60, minutes % 60)
}
