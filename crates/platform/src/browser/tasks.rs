//! Background work. Tasks take turns on the one thread, and give way at whatever they await here.

use std::cell::Cell;
use std::future::poll_fn;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, TryRecvError, TrySendError};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use parking_lot::Mutex;
use wasm_bindgen::prelude::*;

use crate::Instant;

/// How often a task looks whether a full channel has room.
const RETRY: Duration = Duration::from_millis(16);

#[wasm_bindgen(js_namespace = celadonHost)]
extern "C" {
    /// Calls it once, after the events that are waiting have been handled.
    fn later(callback: JsValue, milliseconds: f64);
}

thread_local! {
    static SLEEP: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

fn wake_after(time: Duration, context: &Context) {
    let waker = context.waker().clone();
    later(Closure::once_into_js(move || waker.wake()), time.as_secs_f64() * 1e3);
}

/// It goes on when this is dropped.
pub struct Task(());

/// Starts a task.
pub fn spawn(work: impl AsyncFnOnce() + Send + 'static) -> Task {
    wasm_bindgen_futures::spawn_local(async move { work().await });
    Task(())
}

impl Task {
    /// Waits for its end, where waiting is possible.
    pub fn join(self) {}
}

/// Lets other work go on for this long. It always gives way once.
pub async fn sleep(time: Duration) {
    let (end, mut has_yielded) = (Instant::now() + time, false);
    poll_fn(|context| {
        let left = end.saturating_duration_since(Instant::now());
        if std::mem::replace(&mut has_yielded, true) && left.is_zero() {
            return Poll::Ready(());
        }
        SLEEP.set(left);
        wake_after(left, context);
        Poll::Pending
    })
    .await;
}

/// For whoever polls a future with no waker: how long the [`sleep`] that it has just stopped at has yet to last.
pub fn take_sleep() -> Duration {
    SLEEP.take()
}

type Listener = Arc<Mutex<Option<Waker>>>;

/// Messages to a task.
pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let ((sender, receiver), listener) = (mpsc::channel(), Listener::default());
    (Sender(sender, listener.clone()), Receiver(receiver, listener))
}

/// The end of a [`channel`] that anyone may hold.
pub struct Sender<T>(mpsc::Sender<T>, Listener);

impl<T> Sender<T> {
    /// A message to a task that has ended is dropped.
    pub fn send(&self, message: T) {
        self.0.send(message).ok();
        self.wake();
    }

    fn wake(&self) {
        self.1.lock().take().into_iter().for_each(Waker::wake);
    }
}

impl<T> Drop for Sender<T> {
    fn drop(&mut self) {
        self.wake();
    }
}

/// The task's end of a [`channel`].
pub struct Receiver<T>(mpsc::Receiver<T>, Listener);

impl<T> Receiver<T> {
    /// The next message, if it comes within this time.
    pub async fn next(&self, patience: Duration) -> Result<T, RecvTimeoutError> {
        let end = Instant::now().checked_add(patience).filter(|_| patience != Duration::MAX);
        // A task that always has work must not keep the page's events waiting.
        sleep(Duration::ZERO).await;
        poll_fn(|context| match (self.0.try_recv(), end.map(|end| end.saturating_duration_since(Instant::now()))) {
            (Ok(message), _) => Poll::Ready(Ok(message)),
            (Err(TryRecvError::Disconnected), _) => Poll::Ready(Err(RecvTimeoutError::Disconnected)),
            (_, Some(Duration::ZERO)) => Poll::Ready(Err(RecvTimeoutError::Timeout)),
            (_, left) => {
                *self.1.lock() = Some(context.waker().clone());
                left.into_iter().for_each(|left| wake_after(left, context));
                Poll::Pending
            }
        })
        .await
    }

    /// The last of the messages that are there now. The others are dropped.
    pub fn newest(&self) -> Option<T> {
        self.0.try_iter().last()
    }
}

/// Sends a message from a task, once the channel has room. Returns whether anyone still listens.
pub async fn deliver<T>(sender: &mpsc::SyncSender<T>, mut message: T) -> bool {
    loop {
        match sender.try_send(message) {
            Err(TrySendError::Full(unsent)) => message = unsent,
            outcome => return outcome.is_ok(),
        }
        sleep(RETRY).await;
    }
}
