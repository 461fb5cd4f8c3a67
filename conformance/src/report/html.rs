//! The report as one page that needs no other file and runs no script.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::{Cell, Counts, Example, Report};
use crate::escape::markup;

const HEAD: &str = concat!(
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n",
    "<title>Conformance report</title>\n<style>\n",
    include_str!("page.css"),
    "</style>\n<h1>Conformance report</h1>\n",
);

impl Report {
    /// A page with a matrix of operators by engines for each dialect. Its cells open to examples.
    pub fn to_html(&self) -> String {
        let mut page = Page { report: self, text: HEAD.into(), panels: 0 };
        let mut dialects: Vec<_> = self.matrix.iter().collect();
        dialects.sort_by_key(|(_, rows)| Reverse(rows.len()));
        // Writing to a string cannot fail.
        let _ = page
            .summary()
            .and_then(|()| dialects.iter().try_for_each(|(name, rows)| page.matrix(name, rows)));
        page.text + "</html>\n"
    }
}

struct Page<'a> {
    report: &'a Report,
    text: String,
    panels: usize,
}

impl Page<'_> {
    fn summary(&mut self) -> fmt::Result {
        let out = &mut self.text;
        write!(
            out,
            "<table id=\"summary\"><thead><tr><th>Engine<th>Passed<th>Failed<th>Errored<th>Skipped<tbody>"
        )?;
        for engine in &self.report.engines {
            write!(out, "\n<tr><th scope=\"row\">{}", markup(&engine.name))?;
            for (_, count) in engine.counts.named() {
                write!(out, "<td>{count}")?;
            }
        }
        writeln!(
            out,
            "</table>\n<p>{} cases. A cell shows how many of the cases that use the operator passed, of those \
             not skipped; a case counts under each of its operators. Select a cell to see its shortest \
             cases, failures first.</p>",
            self.report.cases
        )
    }

    fn matrix(&mut self, dialect: &str, rows: &BTreeMap<String, Vec<Cell>>) -> fmt::Result {
        let engines = &self.report.engines;
        let took_part = |column: &usize| rows.values().any(|cells| attempted(cells[*column].counts) > 0);
        let (columns, absent): (Vec<_>, Vec<_>) = (0..engines.len()).partition(took_part);
        writeln!(self.text, "<h2>{}</h2>", markup(dialect))?;
        if !absent.is_empty() {
            let names: Vec<_> = absent.iter().map(|column| markup(&engines[*column].name)).collect();
            writeln!(self.text, "<p>Skipped entirely by {}.</p>", names.join(", "))?;
        }
        if columns.is_empty() {
            return Ok(());
        }
        write!(self.text, "<table class=\"matrix\"><thead><tr><th>Operator")?;
        for column in &columns {
            write!(self.text, "<th scope=\"col\">{}", markup(&engines[*column].name))?;
        }
        write!(self.text, "<tbody>")?;
        for (operator, cells) in rows {
            write!(self.text, "\n<tr><th scope=\"row\"><code>{}</code>", markup(operator))?;
            for column in &columns {
                self.cell(&format!("{operator} in {}", engines[*column].name), &cells[*column])?;
            }
        }
        writeln!(self.text, "</table>")
    }

    fn cell(&mut self, title: &str, Cell { counts, examples }: &Cell) -> fmt::Result {
        self.panels += 1;
        let (id, out) = (self.panels, &mut self.text);
        let (class, mark) = match (counts.passed, counts.problems()) {
            (0, 0) => ("skipped", ""),
            (_, 0) => ("passed", "✓"),
            (0, _) => ("failed", "✗"),
            _ => ("mixed", "✗"),
        };
        let label = match attempted(*counts) {
            0 => "skipped".into(),
            attempted => format!("{mark} {}/{attempted}", counts.passed),
        };
        let tally = counts.named().map(|(name, count)| format!("{count} {name}")).join(", ");
        write!(out, "<td><button class=\"{class}\" popovertarget=\"cell-{id}\">{label}</button>")?;
        write!(out, "<section popover id=\"cell-{id}\">")?;
        write!(out, "<button class=\"close\" popovertarget=\"cell-{id}\">Close</button>")?;
        write!(out, "<h3>{}</h3><p>{tally}</p>", markup(title))?;
        examples.iter().try_for_each(|example| describe(out, example))?;
        write!(out, "</section>")
    }
}

fn attempted(counts: Counts) -> usize {
    counts.passed + counts.problems()
}

fn describe(out: &mut String, example: &Example) -> fmt::Result {
    let Example { id, verdict, expression, input, expected, actual } = example;
    write!(out, "<h4><span class=\"{0}\">{0}</span> {1}</h4><dl>", verdict.name(), markup(id))?;
    let parts = [
        ("Expression", Some(expression)),
        ("Input", input.as_ref()),
        ("Expected", Some(expected)),
        ("Actual", Some(actual)),
    ];
    for (name, text) in parts {
        if let Some(text) = text {
            write!(out, "<dt>{name}<dd><code>{}</code>", markup(text))?;
        }
    }
    write!(out, "</dl>")
}
