//! The lists as one page, on which each starts a sheet of paper.

use super::orders::LATE;
use crate::basics::escape_for_markup;
use crate::formats::listing::{Listing, Value};
use crate::plan::Plan;
use crate::time::weekday;

const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

pub(super) fn write(title: &str, listings: &[Listing], plan: &Plan) -> String {
    let title = escape_for_markup(title);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n<nav>\n",
        include_str!("lists.css"),
    );
    for (number, listing) in listings.iter().enumerate() {
        put!(page, "<a href=\"#list-{number}\">{}</a>\n", escape_for_markup(&listing.title));
    }
    page += "</nav>\n";
    for warning in plan.warnings() {
        put!(
            page,
            "<p class=\"warning\">Warning: {}</p>\n",
            escape_for_markup(&warning.to_string())
        );
    }
    for (number, listing) in listings.iter().enumerate() {
        let heading = escape_for_markup(&listing.title);
        put!(page, "<section id=\"list-{number}\">\n<h2>{heading}</h2>\n");
        table(&mut page, listing);
        page += "</section>\n";
    }
    page + "</body>\n</html>\n"
}

fn table(page: &mut String, Listing { header, rows, .. }: &Listing) {
    page.push_str("<table>\n<thead><tr>");
    header.iter().for_each(|title| put!(page, "<th>{}</th>", escape_for_markup(title)));
    page.push_str("</tr></thead>\n<tbody>\n");
    let status = header.iter().position(|title| title == "Status");
    for row in rows {
        let is_late = status.is_some_and(|column| row[column] == LATE.into());
        page.push_str(if is_late { "<tr class=\"late\">" } else { "<tr>" });
        for value in row {
            let text = escape_for_markup(&value.text());
            match value {
                Value::Text(_) | Value::Flag(_) => put!(page, "<td>{text}</td>"),
                Value::Number(_) | Value::Formatted(..) => {
                    put!(page, "<td class=\"number\">{text}</td>")
                }
                Value::Date(date) | Value::Day(date) => {
                    let day = WEEKDAYS[weekday(date.day_number())];
                    put!(page, "<td class=\"date\">{day} {text}</td>");
                }
            }
        }
        page.push_str("</tr>\n");
    }
    page.push_str("</tbody>\n</table>\n");
}
