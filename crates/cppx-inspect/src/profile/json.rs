//! A profile as data: its own JSON, and the trace format that Perfetto and Chrome read.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::meter::RUN;
use super::{Cost, Order, Profile, Unit};
use crate::json::{FORMAT_VERSION, compact, place_to_json};

impl Profile {
    /// Writes every cost as JSON.
    pub fn write_json(&self, mut out: impl Write, order: Order) -> io::Result<()> {
        let mut document =
            json!({ "version": FORMAT_VERSION, "file": self.title, "run": self.describe(&self.costs[RUN]) });
        for &kind in self.kinds() {
            document[format!("{}s", kind.name())] =
                self.costs(kind, order).iter().map(|cost| self.describe(cost)).collect();
        }
        writeln!(out, "{}", compact(&document))
    }

    fn describe(&self, cost: &Cost) -> Value {
        let mut object = json!({
            "name": cost.name,
            "place": cost.place.as_ref().map(place_to_json),
            "entered": cost.times,
            "calls": cost.calls,
            "own_microseconds": microseconds(cost.own),
            "total_microseconds": microseconds(cost.total),
        });
        match self.unit {
            Unit::Commands => object["commands"] = cost.work.into(),
            Unit::Tokens => {
                object["tokens"] = cost.work.into();
                if let Some(growth) = cost.growth() {
                    object["growth"] = growth.into();
                }
                if cost.bytes > 0 {
                    object["bytes"] = cost.bytes.into();
                }
            }
        }
        object
    }

    /// Writes a timeline in the Trace Event format. Of a long run, only the longest spans are in it.
    pub fn write_trace(&self, mut out: impl Write) -> io::Result<()> {
        let shortest = microseconds(self.shortest_span);
        let is_cut = !self.shortest_span.is_zero();
        let name =
            if is_cut { format!("{} (cut: nothing under {shortest} µs)", self.title) } else { self.title.clone() };
        let about = json!({ "cut": is_cut, "shortest_microseconds": shortest });
        let process = json!({ "ph": "M", "pid": 1, "tid": 1, "name": "process_name", "args": { "name": name } });
        write!(out, "{{\"traceEvents\":[\n{}", compact(&process))?;
        for span in &self.spans {
            let cost = &self.costs[span.cost];
            let event = json!({
                "ph": "X", "pid": 1, "tid": 1, "name": cost.label(), "cat": cost.kind.name(),
                "ts": microseconds(span.start), "dur": microseconds(span.length),
                "args": { "place": cost.shown_place() },
            });
            write!(out, ",\n{}", compact(&event))?;
        }
        writeln!(out, "\n],\"displayTimeUnit\":\"ns\",\"version\":{FORMAT_VERSION},\"otherData\":{about}}}")
    }
}

fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1000.0
}
