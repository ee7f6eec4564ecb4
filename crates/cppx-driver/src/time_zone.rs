//! The local time, from `TZ` as the GNU C library reads it.
//!
//! The `tz` crate reads the files of zones. A zone that is spelt out is read here, since that crate refuses what the
//! library takes: `CET-1CEST`, which has no rules, and any text whose start makes sense.

use std::path::{Path, PathBuf};

use cppx_host::{Host, bytes_to_path};
use tz::{DateTime, TimeZone, TimeZoneRef, UtcDateTime};

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// The local time at so many seconds from the start of 1970.
pub(crate) fn local_time(seconds: i64, host: &dyn Host) -> Option<DateTime> {
    let variable = host.variable("TZ".as_ref());
    let setting = variable.as_ref().map_or(&b"/etc/localtime"[..], |setting| setting.as_encoded_bytes());
    let setting = setting.strip_prefix(b":").unwrap_or(setting);
    let offset = match read_zone(&bytes_to_path(setting), host) {
        Some(zone) => offset_in_file(zone.as_ref(), seconds)?,
        None => Parser(setting).zone().offset_at(seconds, || read_zone(Path::new("posixrules"), host))?,
    };
    DateTime::from_timespec(seconds.checked_add(offset)?, 0, TimeZoneRef::utc()).ok()
}

fn offset_in_file(zone: TimeZoneRef, seconds: i64) -> Option<i64> {
    // In a zone such as `right/UTC`, the clock counts leap seconds.
    let leap = zone.leap_seconds().iter().rfind(|leap| leap.unix_leap_time() <= seconds);
    let correction = leap.map_or(0, |leap| i64::from(leap.correction()));
    let kind = match zone.find_local_time_type(seconds - correction) {
        Ok(kind) => kind,
        // With no rule for later times, the last change holds for good.
        Err(_) => &zone.local_time_types()[zone.transitions().last()?.local_time_type_index()],
    };
    Some(i64::from(kind.ut_offset()) - correction)
}

/// Only Unix keeps zones in files.
fn read_zone(name: &Path, host: &dyn Host) -> Option<TimeZone> {
    if !cfg!(unix) {
        return None;
    }
    let directory = host.variable("TZDIR".as_ref()).filter(|directory| !directory.is_empty());
    let directory = directory.map_or_else(|| "/usr/share/zoneinfo".into(), PathBuf::from);
    TimeZone::from_tz_data(&host.read(&directory.join(name), 1 << 20).ok()?.bytes).ok()
}

/// A zone such as `CET-1CEST,M3.5.0,M10.5.0/3`. Whatever comes after a mistake in it stays zero.
#[derive(Default)]
struct Zone {
    /// Seconds east of Greenwich.
    standard: i64,
    summer: i64,
    /// When summer time starts and ends.
    changes: [Change; 2],
    /// Whether summer time has a name and no rules, so that those of the file `posixrules` hold.
    lacks_rules: bool,
}

#[derive(Clone, Copy, Default)]
struct Change {
    day: Day,
    /// Seconds after midnight, in the time that holds until the change.
    time: i64,
}

#[derive(Clone, Copy, Default)]
enum Day {
    #[default]
    NewYear,
    /// `59`: so many days after New Year.
    Elapsed(i64),
    /// `J60`: counted from one, and without 29 February.
    Julian(i64),
    /// `M3.5.0`: the last Sunday in March.
    Weekday { month: u8, week: i64, day: i64 },
}

/// Those of the United States.
const DEFAULT_DAYS: [Day; 2] =
    [Day::Weekday { month: 3, week: 2, day: 0 }, Day::Weekday { month: 11, week: 1, day: 0 }];

impl Zone {
    fn offset_at(&self, seconds: i64, posix_rules: impl FnOnce() -> Option<TimeZone>) -> Option<i64> {
        if self.lacks_rules
            && let Some(rules) = posix_rules()
        {
            return self.offset_by(rules.as_ref(), seconds);
        }
        let year = UtcDateTime::from_timespec(seconds, 0).ok()?.year();
        let start = self.changes[0].local_seconds(year)? - self.standard;
        let end = self.changes[1].local_seconds(year)? - self.summer;
        // In the south, summer spans New Year.
        let is_summer = if start > end { !(end..start).contains(&seconds) } else { (start..end).contains(&seconds) };
        Some(if is_summer { self.summer } else { self.standard })
    }

    /// The offset when the changes are those of another zone, moved as the library moves them.
    fn offset_by(&self, rules: TimeZoneRef, seconds: i64) -> Option<i64> {
        let types = rules.local_time_types();
        let changes =
            rules.transitions().iter().map(|change| (change.unix_leap_time(), types[change.local_time_type_index()]));
        let (_, their_standard) = changes.clone().rfind(|(_, kind)| !kind.is_dst())?;
        let mut is_summer = false;
        for (time, kind) in changes {
            let delay = if is_summer { self.summer } else { self.standard - i64::from(their_standard.ut_offset()) };
            if seconds < time.saturating_add(delay) {
                return Some(if is_summer { self.summer } else { self.standard });
            }
            is_summer = kind.is_dst();
        }
        // After the last change that the file lists, its own offsets hold as well as its rule.
        offset_in_file(rules, seconds)
    }
}

impl Change {
    /// Its time in a year, counted as if the zone were UTC.
    fn local_seconds(self, year: i32) -> Option<i64> {
        let first_of = |month: u8| {
            let (year, month) = if month > 12 { (year + 1, 1) } else { (year, month) };
            Some(UtcDateTime::new(year, month, 1, 0, 0, 0, 0).ok()?.unix_time() / DAY)
        };
        let day = match self.day {
            Day::NewYear => first_of(1)?,
            Day::Elapsed(days) => first_of(1)? + days,
            Day::Julian(day @ ..60) => first_of(1)? + day - 1,
            Day::Julian(day) => first_of(3)? + day - 60,
            Day::Weekday { month, week, day } => {
                let first = first_of(month)?;
                // 1970 began on a Thursday.
                let found = first + (day - first - 4).rem_euclid(7) + 7 * (week - 1);
                if found < first_of(month + 1)? { found } else { found - 7 }
            }
        };
        Some(day * DAY + self.time)
    }
}

/// What is left of `TZ`.
struct Parser<'a>(&'a [u8]);

impl Parser<'_> {
    fn zone(mut self) -> Zone {
        let mut zone = Zone::default();
        let Some(standard) = self.name().and_then(|()| self.offset()) else { return zone };
        zone.standard = standard;
        if self.0.is_empty() {
            return Zone { summer: standard, ..zone };
        }
        if self.name().is_some() {
            zone.summer = self.offset().unwrap_or(standard + HOUR);
            zone.lacks_rules = matches!(self.0, b"" | b",");
        }
        for (change, default) in zone.changes.iter_mut().zip(DEFAULT_DAYS) {
            self.take(b',');
            let Some(day) = (if self.0.is_empty() { Some(default) } else { self.day() }) else { break };
            change.day = day;
            let Some(time) = self.time_of_change() else { break };
            change.time = time;
        }
        zone
    }

    fn take(&mut self, byte: u8) -> bool {
        let found = self.0.first() == Some(&byte);
        if found {
            self.0 = &self.0[1..];
        }
        found
    }

    /// Moves past `CET` or `<+03>`.
    fn name(&mut self) -> Option<()> {
        let letters = self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        if letters >= 3 {
            self.0 = &self.0[letters..];
            return Some(());
        }
        let quoted = self.0.strip_prefix(b"<")?;
        let length = quoted.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-".contains(byte)).count();
        self.0 = quoted[length..].strip_prefix(b">").filter(|_| length >= 3)?;
        Some(())
    }

    fn number(&mut self) -> Option<i64> {
        let length = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let number: u16 = str::from_utf8(self.0.split_off(..length)?).ok()?.parse().ok()?;
        Some(number.into())
    }

    /// `2`, `2:30` or `2:30:15`.
    fn clock(&mut self) -> Option<[i64; 3]> {
        let mut fields = [self.number()?, 0, 0];
        for field in &mut fields[1..] {
            if matches!(self.0, [b':', b'0'..=b'9', ..]) {
                self.take(b':');
                *field = self.number()?;
            }
        }
        Some(fields)
    }

    /// In seconds east of Greenwich, though it is written as the time west.
    fn offset(&mut self) -> Option<i64> {
        let is_east = !self.take(b'+') && self.take(b'-');
        let [hours, minutes, seconds] = self.clock()?;
        let offset = hours.min(24) * HOUR + minutes.min(59) * 60 + seconds.min(59);
        Some(if is_east { offset } else { -offset })
    }

    fn day(&mut self) -> Option<Day> {
        if self.take(b'J') {
            return self.number().filter(|day| (1..=365).contains(day)).map(Day::Julian);
        }
        if !self.take(b'M') {
            return self.number().filter(|&days| days <= 365).map(Day::Elapsed);
        }
        let month = self.number().filter(|month| (1..=12).contains(month) && self.take(b'.'))?;
        let week = self.number().filter(|week| (1..=5).contains(week) && self.take(b'.'))?;
        let day = self.number().filter(|&day| day <= 6)?;
        Some(Day::Weekday { month: month as u8, week, day })
    }

    fn time_of_change(&mut self) -> Option<i64> {
        match self.0 {
            [] | [b',', ..] => return Some(2 * HOUR),
            [b'/', _, ..] => self.0 = &self.0[1..],
            _ => return None,
        }
        let is_negative = self.take(b'-');
        self.take(b'+');
        let [hours, minutes, seconds] = self.clock().unwrap_or([2, 0, 0]);
        let time = hours * HOUR + minutes * 60 + seconds;
        Some(if is_negative { -time } else { time })
    }
}
