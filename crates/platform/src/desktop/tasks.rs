//! Background work. Each task has a thread, so awaiting anything here blocks that thread and never yields.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Windows rounds a channel's timeout up to its scheduler's tick of 16 ms, so shorter pauses are slept.
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(2);

/// It goes on when this is dropped.
pub struct Task(std::thread::JoinHandle<()>);

/// Starts a task.
pub fn spawn(work: impl AsyncFnOnce() + Send + 'static) -> Task {
    Task(std::thread::spawn(move || pollster::block_on(work())))
}

impl Task {
    /// Waits for its end, where waiting is possible.
    pub fn join(self) {
        self.0.join().ok();
    }
}

/// Lets other work go on for this long.
pub async fn sleep(time: Duration) {
    std::thread::sleep(time);
}

/// For whoever polls a future with no waker: how long the [`sleep`] that it has just stopped at has yet to last.
pub fn take_sleep() -> Duration {
    Duration::ZERO
}

/// Messages to a task.
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = mpsc::channel();
    (Sender(sender), Receiver(receiver))
}

/// The end of a [`channel`] that anyone may hold.
pub struct Sender<T>(mpsc::Sender<T>);

impl<T> Sender<T> {
    /// A message to a task that has ended is dropped.
    pub fn send(&self, message: T) {
        self.0.send(message).ok();
    }
}

/// The task's end of a [`channel`].
pub struct Receiver<T>(mpsc::Receiver<T>);

impl<T> Receiver<T> {
    /// The next message, if it comes within this time.
    pub async fn next(&self, patience: Duration) -> Result<T, RecvTimeoutError> {
        if patience < SHORTEST_TIMEOUT {
            std::thread::sleep(patience);
            return self.0.recv_timeout(Duration::ZERO);
        }
        self.0.recv_timeout(patience)
    }

    /// The last of the messages that are there now. The others are dropped.
    pub fn newest(&self) -> Option<T> {
        self.0.try_iter().last()
    }
}

/// Sends a message from a task, once the channel has room. Returns whether anyone still listens.
pub async fn deliver<T>(sender: &mpsc::SyncSender<T>, message: T) -> bool {
    sender.send(message).is_ok()
}
