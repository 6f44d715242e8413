//! How simulated time passes in a clip. An event that sets `view.duration` changes the pace from its time on.

use super::Session;
use crate::scene::key::Section;

/// Stretches of simulated time from zero on, each played at an even pace.
pub struct Pacing {
    /// The length of each stretch in simulated time, and the seconds that it plays for.
    stretches: Vec<(f64, f64)>,
    end: f64,
}

impl Session {
    /// The pacing of a clip from time zero to `end`, for a session that stands at time zero.
    pub fn pacing(&self, end: f64) -> Pacing {
        let run = &self.panes[0].run;
        let ahead = run.settings_ahead(|section| matches!(section, Section::View | Section::Parameters));
        let mut durations = vec![(0.0, run.config.view.duration)];
        durations
            .extend(ahead.iter().filter(|(time, _)| *time < end).map(|(time, config)| (*time, config.view.duration)));
        durations.dedup_by_key(|(_, duration)| *duration);
        let ends = durations.iter().skip(1).map(|&(time, _)| time).chain([end]);
        let stretch = |(&(from, duration), to): (&(f64, f64), f64)| {
            (to - from, if end > 0.0 { duration * ((to - from) / end) } else { duration })
        };
        Pacing { stretches: durations.iter().zip(ends).map(stretch).collect(), end }
    }
}

impl Pacing {
    /// The seconds that the clip takes at speed 1.
    pub fn seconds(&self) -> f64 {
        self.stretches.iter().map(|&(_, seconds)| seconds).sum()
    }

    /// The simulated time when the part `progress` of the clip has played.
    pub fn time_at(&self, progress: f64) -> f64 {
        if self.stretches.len() == 1 || progress >= 1.0 {
            return progress * self.end;
        }
        let mut seconds_left = progress * self.seconds();
        let mut time = 0.0;
        for &(length, seconds) in &self.stretches {
            if seconds_left < seconds {
                return time + length * seconds_left / seconds;
            }
            time += length;
            seconds_left -= seconds;
        }
        self.end
    }
}
