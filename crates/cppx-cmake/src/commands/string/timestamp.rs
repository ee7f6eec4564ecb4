//! `string(TIMESTAMP)`, and the formatting that `file(TIMESTAMP)` shares.

use std::time::{Duration, SystemTime};

use tz::{DateTime, TimeZone};

use crate::engine::Engine;
use crate::error::{Result, fail, usage};
use crate::number;
use crate::path::legacy;
use crate::value::Value;

const DAYS: &str = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";
const MONTHS: &str = "January February March April May June July August September October November December";

pub(crate) fn timestamp(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, options @ ..] = arguments else { usage!() };
    let time = match engine.environment_variable(b"SOURCE_DATE_EPOCH").filter(|epoch| !epoch.is_empty()) {
        None => Some(engine.host.now()),
        Some(epoch) => {
            let Some(seconds) = number::integer(&epoch) else {
                fail!("SOURCE_DATE_EPOCH is `{epoch}`, which is not an integer")
            };
            let start = SystemTime::UNIX_EPOCH;
            let offset = Duration::from_secs(seconds.unsigned_abs());
            if seconds < 0 { start.checked_sub(offset) } else { start.checked_add(offset) }
        }
    };
    engine.set(output, format_time(engine, time, options)?)
}

/// `options` are `[<format>] [UTC]`. A time that is not known gives the empty string.
pub(crate) fn format_time(engine: &Engine, time: Option<SystemTime>, options: &[Value]) -> Result<Value> {
    let (format, is_utc) = match options {
        [] => (&[][..], false),
        [utc] | [utc, _] if utc.is("UTC") && options.last().is_some_and(|last| last.is("UTC")) => (&[][..], true),
        [format] => (&**format, false),
        [format, utc] if utc.is("UTC") => (&**format, true),
        _ => usage!(),
    };
    let default: &[u8] = if is_utc { b"%Y-%m-%dT%H:%M:%SZ" } else { b"%Y-%m-%dT%H:%M:%S" };
    let zone = if is_utc { None } else { local_zone(engine) }.unwrap_or_else(TimeZone::utc);
    let nanoseconds = time.map(|time| match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    });
    let Some(time) = nanoseconds.and_then(|total| DateTime::from_total_nanoseconds(total, zone.as_ref()).ok()) else {
        return Ok(Value::EMPTY);
    };
    let mut text = Vec::new();
    let mut rest = if format.is_empty() { default } else { format };
    while let Some(&byte) = rest.split_off_first() {
        if byte == b'%'
            && let Some(&letter) = rest.split_off_first()
        {
            match field(&time, letter, is_utc) {
                Some(field) => text.extend(field.bytes()),
                None => text.extend([byte, letter]),
            }
        } else {
            text.push(byte);
        }
    }
    Ok(text.into())
}

/// The zone that `TZ` names or describes, or else that of the system. Only Unix keeps zones in files.
fn local_zone(engine: &Engine) -> Option<TimeZone> {
    let name = engine.environment_variable(b"TZ").unwrap_or_else(|| "/etc/localtime".into());
    let name = name.strip_prefix(b":").unwrap_or(&name);
    let file = if name.starts_with(b"/") { name.into() } else { legacy::join(b"/usr/share/zoneinfo", name) };
    if cfg!(unix)
        && let Ok(data) = engine.read(&file)
    {
        return TimeZone::from_tz_data(&data).ok();
    }
    tz::TimeZoneSettings::new(&[], |_| Err("".into())).parse_posix_tz(str::from_utf8(name).ok()?).ok()
}

fn field(time: &DateTime, letter: u8, is_utc: bool) -> Option<String> {
    let day = DAYS.split(' ').nth(time.week_day().into())?;
    let month = MONTHS.split(' ').nth(usize::from(time.month()) - 1)?;
    let offset = time.local_time_type().ut_offset() / 60;
    let zone = time.local_time_type().time_zone_designation();
    let two = |number: i32| format!("{number:02}");
    Some(match letter {
        b'%' => "%".to_owned(),
        b'a' => day[..3].to_owned(),
        b'A' => day.to_owned(),
        b'b' => month[..3].to_owned(),
        b'B' => month.to_owned(),
        b'd' => two(time.month_day().into()),
        b'f' => format!("{:06}", time.nanoseconds() / 1000),
        b'H' => two(time.hour().into()),
        b'I' => two((i32::from(time.hour()) + 11) % 12 + 1),
        b'j' => format!("{:03}", time.year_day() + 1),
        b'm' => two(time.month().into()),
        b'M' => two(time.minute().into()),
        b's' => time.unix_time().to_string(),
        b'S' => two(time.second().into()),
        b'U' => two((i32::from(time.year_day()) + 7 - i32::from(time.week_day())) / 7),
        b'V' => two(iso_week(time)?),
        b'w' => time.week_day().to_string(),
        b'y' => two(time.year().rem_euclid(100)),
        b'Y' => time.year().to_string(),
        b'z' => format!("{}{:02}{:02}", if offset < 0 { '-' } else { '+' }, offset.abs() / 60, offset.abs() % 60),
        b'Z' if is_utc => "GMT".to_owned(),
        b'Z' if zone.is_empty() => "UTC".to_owned(),
        b'Z' => zone.to_owned(),
        _ => return None,
    })
}

/// ISO 8601: a week belongs to the year of its Thursday.
fn iso_week(time: &DateTime) -> Option<i32> {
    let days_to_thursday = 3 - (i64::from(time.week_day()) + 6) % 7;
    let thursday =
        DateTime::from_timespec_and_local(time.unix_time() + days_to_thursday * 86_400, 0, *time.local_time_type());
    Some(i32::from(thursday.ok()?.year_day()) / 7 + 1)
}
