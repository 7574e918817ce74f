//! A factory's week to start from.

use super::listing::{self, Listing, Looks, Value};
use crate::basics::{Error, ListFormat};

/// Each sheet's name and rows. Bars divide the cells.
const SHEETS: [(&str, &str); 7] = [
    (
        "Orders",
        "Order|Customer|Part|Quantity|Release|Due date|Priority
        A-501|Pump works|Impeller|40||2027-03-02|Normal
        A-502|Shipyard|Valve body|30||2027-03-01|Rush
        A-503|Pump works|Drive shaft|60||2027-03-02|High
        A-504|Dairy|Valve body|50|2027-03-02|2027-03-03|Normal
        A-505|Shipyard|Impeller|45||2027-03-02|Low
        A-506|Dairy|Drive shaft|80||2027-03-04|Normal",
    ),
    (
        "Routings",
        "Part|Operation|Description|Work centre|Setup (min)|Run (min/pc)|Family
        Impeller|10|Turn hub|Turning|30|4|Bronze
        Impeller|20|Mill vanes|Milling|45|9|Bronze
        Impeller|30|Balance|Testing|15|2|Bronze
        Valve body|10|Mill faces|Milling|40|8|Steel
        Valve body|20|Bore seat|Turning|20|5|Steel
        Valve body|30|Pressure test|Testing|10|3|Steel
        Drive shaft|10|Turn|Turning|30|6|Steel
        Drive shaft|20|Mill keyway|Milling|20|2.5|Steel",
    ),
    (
        "Machines",
        "Machine|Work centre|Working times|Initial family
        Lathe 1|Turning|Mon-Fri 06:00-22:00|Steel
        Lathe 2|Turning|Mon-Fri 06:00-14:00|Bronze
        Mill|Milling|Mon-Fri 06:00-22:00|Steel
        Test bench|Testing|Mon-Fri 06:00-22:00|",
    ),
    (
        "Operators",
        "Operator|Shift|Skills|Leave
        Early turner|Early|Turning, Testing|
        Early miller|Early|Milling, Turning|
        Late turner|Late|Turning, Testing|2027-03-05
        Late miller|Late|Milling|",
    ),
    (
        "Shifts",
        "Shift|Days|Start|End
        Early|Mon-Fri|06:00|14:00
        Late|Mon-Fri|14:00|22:00",
    ),
    (
        "Changeovers",
        "Work centre|From|To|Minutes
        Turning|Steel|Bronze|30
        Turning|Bronze|Steel|15
        Milling|Steel|Bronze|45
        Milling|Bronze|Steel|20",
    ),
    ("Settings", "Setting|Value\nProject start|2027-03-01"),
];

/// A filled-in example of a factory's week, as the content of a workbook or of CSV: orders,
/// routings, machines, operators, shifts and changeovers. It can be read and solved as it is.
pub fn template(format: ListFormat) -> Result<Vec<u8>, Error> {
    let value = |cell: &str| {
        let day = || cell.parse().ok().map(Value::Day);
        cell.parse().ok().map(Value::Number).or_else(day).unwrap_or_else(|| cell.into())
    };
    let listing = |(title, text): (&str, &str)| {
        let mut lines = text.lines().map(|line| line.trim().split('|'));
        let header = lines.next().into_iter().flatten().map(String::from).collect();
        let rows = lines.map(|cells| cells.map(value).collect()).collect();
        Listing { title: title.to_owned(), header, rows, looks: Looks::default() }
    };
    listing::write(&SHEETS.map(listing), format)
}
