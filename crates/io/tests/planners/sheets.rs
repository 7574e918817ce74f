//! Opens a workbook that chainspan wrote, and saves it again after edits, as a spreadsheet would.

use chainspan_io::{Plan, Report, ReportFormat};

use crate::{solved, workbooks};

pub(crate) fn workbook_of(plan: &Plan) -> Vec<u8> {
    Report::new(plan, &solved(plan)).render_bytes(ReportFormat::Xlsx).unwrap()
}

/// The text of a part of the archive.
pub(crate) fn part(workbook: &[u8], name: &str) -> String {
    let archive = rawzip::ZipArchive::from_slice(workbook).unwrap();
    let mut entries = archive.entries();
    loop {
        let entry = entries.next_entry().unwrap().unwrap_or_else(|| panic!("no part {name}"));
        if entry.file_path().as_ref() == name.as_bytes() {
            let packed = archive.get_entry(entry.wayfinder()).unwrap().data();
            let bytes = miniz_oxide::inflate::decompress_to_vec(packed).unwrap();
            return String::from_utf8(bytes).unwrap();
        }
    }
}

/// What follows each `open` in `text`, up to `close`.
fn between<'a>(text: &'a str, open: &'a str, close: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(open).skip(1).map(move |rest| rest.split(close).next().unwrap())
}

/// Each sheet's name and rows. A cell is text as XML has it, `#` and a number, or `@` and the days
/// since the end of February 2027, so that `@1.5` is noon on 1 March.
#[derive(Clone)]
pub(crate) struct Sheets(pub(crate) Vec<(String, Vec<Vec<String>>)>);

const END_OF_FEBRUARY: f64 = 46_446.0;

impl Sheets {
    pub(crate) fn open(workbook: &[u8]) -> Self {
        let [book, strings, styles] = ["workbook", "sharedStrings", "styles"]
            .map(|it| part(workbook, &format!("xl/{it}.xml")));
        let strings = between(&strings, "<si><t", "</t>").map(|it| it.split_once('>').unwrap().1);
        let strings = Vec::from_iter(strings);
        let formats = between(&styles, "<cellXfs", "</cellXfs>").next().unwrap();
        let is_date = |id| styles.contains(&format!("numFmtId=\"{id}\" formatCode=\"yyyy"));
        let dated = Vec::from_iter(between(formats, "numFmtId=\"", "\"").map(is_date));
        let row = |xml: &str| {
            let mut cells = Vec::new();
            for cell in between(xml, "<c r=\"", "</c>") {
                let Some(value) = between(cell, "<v>", "</v>").next() else { continue };
                let number: f64 = value.parse().unwrap();
                let style = between(cell, " s=\"", "\"").next().map_or(0, |it| it.parse().unwrap());
                cells.resize(usize::from(cell.as_bytes()[0] - b'A'), String::new());
                cells.push(match () {
                    _ if cell.contains("t=\"s\"") => strings[number as usize].to_owned(),
                    _ if dated[style] => {
                        format!("@{}", ((number - END_OF_FEBRUARY) * 1e6).round() / 1e6)
                    }
                    _ => format!("#{number}"),
                });
            }
            cells
        };
        let sheet = |(name, number): (&str, usize)| {
            let xml = part(workbook, &format!("xl/worksheets/sheet{number}.xml"));
            (name.to_owned(), between(&xml, "<row ", "</row>").map(row).collect())
        };
        Self(between(&book, "<sheet name=\"", "\"").zip(1..).map(sheet).collect())
    }

    pub(crate) fn rows(&mut self, sheet: &str) -> &mut Vec<Vec<String>> {
        &mut self.0.iter_mut().find(|each| each.0 == sheet).expect(sheet).1
    }

    /// The cells under the header that opens with `title`, divided by bars.
    pub(crate) fn column(&mut self, sheet: &str, title: &str) -> String {
        let rows = self.rows(sheet);
        let column = rows[0].iter().position(|it| it.starts_with(title)).expect(title);
        Vec::from_iter(rows[1..].iter().map(|row| row.get(column).map_or("", |it| it))).join("|")
    }

    /// With `value` in the row that opens with `key`. The row and the column are added if need be.
    pub(crate) fn with(mut self, sheet: &str, key: &str, title: &str, value: &str) -> Self {
        let rows = self.rows(sheet);
        let column = rows[0].iter().position(|it| it.starts_with(title)).unwrap_or(rows[0].len());
        let row = rows.iter().position(|row| row[0] == key).unwrap_or(rows.len());
        rows.resize(rows.len().max(row + 1), vec![key.to_owned()]);
        for (row, text) in [(0, title), (row, value)] {
            let cells = &mut rows[row];
            if row > 0 || column == cells.len() {
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column] = text.to_owned();
            }
        }
        self
    }

    /// With one more row, whose cells bars divide.
    pub(crate) fn and(mut self, sheet: &str, row: &str) -> Self {
        self.rows(sheet).push(row.split('|').map(String::from).collect());
        self
    }

    pub(crate) fn save(&self) -> Vec<u8> {
        let cell = |cell: &String| match cell.split_at_checked(1) {
            Some(("#", number)) if number.parse::<f64>().is_ok() => number.to_owned(),
            Some(("@", days)) => {
                format!("<c s='1'><v>{}</v></c>", END_OF_FEBRUARY + days.parse::<f64>().unwrap())
            }
            _ => format!("<c t='inlineStr'><is><t>{}</t></is></c>", cell.replace(',', "&#44;")),
        };
        let row = |row: &Vec<String>| Vec::from_iter(row.iter().map(cell)).join(",");
        let texts =
            Vec::from_iter(self.0.iter().map(|it| Vec::from_iter(it.1.iter().map(row)).join("\n")));
        workbooks::workbook(&Vec::from_iter(
            self.0.iter().zip(&texts).map(|it| (&*it.0.0, &**it.1)),
        ))
    }
}
