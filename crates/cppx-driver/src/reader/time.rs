//! The times that `__DATE__`, `__TIME__` and `__TIMESTAMP__` tell.

use std::time::SystemTime;

use cppx_host::Host;
use tz::{DateTime, TimeZoneRef};

use crate::time_zone::local_time;

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const DAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
/// The end of the year 9999.
const LAST_SECOND: i64 = 253_402_300_799;

#[derive(Clone, Copy, Debug)]
pub(super) struct CalendarTime(DateTime);

impl CalendarTime {
    /// The time of translation: `SOURCE_DATE_EPOCH` in UTC, or else the local time. `None` if the variable is bad.
    pub(super) fn of_translation(host: &dyn Host) -> Option<Self> {
        let Some(epoch) = host.variable("SOURCE_DATE_EPOCH".as_ref()) else { return Self::local(host.now(), host) };
        let seconds = epoch.to_str()?.parse().ok().filter(|seconds| (0..=LAST_SECOND).contains(seconds))?;
        DateTime::from_timespec(seconds, 0, TimeZoneRef::utc()).ok().map(Self)
    }

    pub(super) fn local(time: SystemTime, host: &dyn Host) -> Option<Self> {
        let seconds = time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs().try_into().ok()?;
        local_time(seconds, host).map(Self)
    }

    fn day(self) -> String {
        format!("{} {:2}", MONTHS[usize::from(self.0.month() - 1)], self.0.month_day())
    }

    pub(super) fn date(self) -> String {
        format!("{} {}", self.day(), self.0.year())
    }

    pub(super) fn time(self) -> String {
        format!("{:02}:{:02}:{:02}", self.0.hour(), self.0.minute(), self.0.second())
    }

    pub(super) fn timestamp(self) -> String {
        format!("{} {} {} {}", DAYS[usize::from(self.0.week_day())], self.day(), self.time(), self.0.year())
    }
}
