//! Standard error during a solve: the account that `-v` gives, and a progress line on a terminal.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Progress {
    pub started: Instant,
    is_verbose: bool,
    /// When the progress line was drawn, if it is on the screen.
    drawn_at: Option<Duration>,
}

impl Progress {
    pub fn new(started: Instant, is_verbose: bool) -> Self {
        Self {
            started,
            is_verbose,
            drawn_at: None,
        }
    }

    pub fn note(&mut self, text: &str) {
        if self.is_verbose {
            self.erase();
            super::say(&format!(
                "% {:7.2} s  {text}",
                self.started.elapsed().as_secs_f64()
            ));
        }
    }

    pub fn draw(&mut self, text: &str) {
        let now = self.started.elapsed();
        if now >= self.drawn_at.unwrap_or_default() + REDRAW_INTERVAL
            && std::io::stderr().is_terminal()
        {
            self.drawn_at = Some(now);
            let _ = write!(
                std::io::stderr(),
                "{ERASE_LINE}{:6.1} s  {text}",
                now.as_secs_f64()
            );
        }
    }

    pub fn erase(&mut self) {
        if self.drawn_at.take().is_some() {
            let _ = write!(std::io::stderr(), "{ERASE_LINE}");
        }
    }
}
