//! Background work as a series of steps that never block, and the drivers that call those steps.
//!
//! The painter, the light cache and the loader each say what one step is and when the next is due. They start no thread
//! themselves. A [`Worker`] gives each a task, which on the desktop is a thread, or else its owner steps it.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use platform::tasks;

/// Lets any thread tell a worker's owner that there is something to read.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// When the next step is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    /// After this long, or at the next request if that comes first.
    After(Duration),
    /// At the next request.
    WhenAsked,
    /// The work has ended.
    Never,
}

impl Due {
    /// At once.
    pub const NOW: Self = Self::After(Duration::ZERO);
}

/// Work that is done a step at a time.
pub trait Stepped: Send + 'static {
    /// What it is asked for.
    type Request: Send;
    /// What it gives back.
    type Answer: Send;
    /// It pauses while its owner has this many answers unread.
    const MOST_UNREAD: usize = 64;

    /// Takes a request, which replaces any that it has not begun.
    fn ask(&mut self, request: Self::Request);

    /// Does a little of the work, and waits for nothing. A step that comes early does no harm.
    fn step(&mut self) -> (Option<Self::Answer>, Due);
}

/// What calls the steps.
#[derive(Clone, Copy, Debug, Default)]
pub enum Driver {
    /// A task for each worker.
    #[default]
    Tasks,
    /// The worker's owner, whenever it looks for an answer.
    Owner,
}

enum Link<S: Stepped> {
    Task {
        requests: tasks::Sender<S::Request>,
        answers: Receiver<S::Answer>,
    },
    /// There is no work once it has ended.
    Owner(Option<Box<S>>),
}

/// Stepped work and its driver. Dropping it ends the work after the step that is under way.
pub struct Worker<S: Stepped>(Link<S>);

async fn drive<S: Stepped>(
    mut work: S,
    requests: &tasks::Receiver<S::Request>,
    answers: &SyncSender<S::Answer>,
    wake: &Wake,
) {
    loop {
        let (answer, due) = work.step();
        if let Some(answer) = answer {
            if !tasks::deliver(answers, answer).await {
                return;
            }
            wake();
        }
        let patience = match due {
            Due::After(pause) => pause,
            Due::WhenAsked => Duration::MAX,
            Due::Never => return,
        };
        match requests.next(patience).await {
            Ok(request) => work.ask(requests.newest().unwrap_or(request)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

impl<S: Stepped> Worker<S> {
    /// A task calls `wake` after each answer.
    pub fn start(driver: Driver, work: S, wake: &Wake) -> Self {
        if let Driver::Owner = driver {
            return Self(Link::Owner(Some(Box::new(work))));
        }
        let ((requests, inbox), (outbox, answers), wake) =
            (tasks::channel(), sync_channel(S::MOST_UNREAD), wake.clone());
        tasks::spawn(async move || drive(work, &inbox, &outbox, &wake).await);
        Self(Link::Task { requests, answers })
    }

    /// The same, for an owner that looks for answers by itself.
    pub fn start_quietly(driver: Driver, work: S) -> Self {
        Self::start(driver, work, &(Arc::new(|| ()) as Wake))
    }

    /// Passes a request on.
    pub fn ask(&mut self, request: S::Request) {
        match &mut self.0 {
            Link::Task { requests, .. } => requests.send(request),
            Link::Owner(Some(work)) => work.ask(request),
            Link::Owner(None) => {}
        }
    }

    /// The oldest unread answer. It never blocks.
    pub fn answer(&mut self) -> Option<S::Answer> {
        match &mut self.0 {
            Link::Task { answers, .. } => answers.try_recv().ok(),
            Link::Owner(work) => {
                let (answer, due) = work.as_mut()?.step();
                work.take_if(|_| due == Due::Never);
                answer
            }
        }
    }
}

/// Work with one answer, written as an `async` block whose steps end at each [`pause`].
pub struct Steps<T>(Pin<Box<dyn Future<Output = T> + Send>>);

impl<T> Steps<T> {
    /// The block may await nothing but [`pause`], the GPU and the platform's `sleep`.
    pub fn new(block: impl Future<Output = T> + Send + 'static) -> Self {
        Self(Box::pin(block))
    }
}

impl<T: Send + 'static> Stepped for Steps<T> {
    type Request = ();
    type Answer = T;

    fn ask(&mut self, (): ()) {}

    fn step(&mut self) -> (Option<T>, Due) {
        tasks::take_sleep();
        poll_once(self.0.as_mut())
            .map_or_else(|| (None, Due::After(tasks::take_sleep())), |answer| (Some(answer), Due::Never))
    }
}

/// Ends a step.
pub async fn pause() {
    let mut has_paused = false;
    let once = |context: &mut Context| {
        context.waker().wake_by_ref();
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    };
    std::future::poll_fn(once).await;
}

/// Maps each number below `count`, on every core. In a browser, which has one, it pauses between short runs.
pub(crate) async fn map_all<T: Send>(count: usize, map: impl Fn(usize) -> T + Sync) -> Vec<T> {
    use rayon::prelude::*;
    let (run, mut all) = (if platform::IS_BROWSER { 256 } else { count.max(1) }, Vec::with_capacity(count));
    for start in (0..count).step_by(run) {
        all.par_extend((start..count.min(start + run)).into_par_iter().map(&map));
        pause().await;
    }
    all
}

/// Runs a future as far as it goes without waiting, and returns its output if it has ended.
pub fn poll_once<F: Future + ?Sized>(future: Pin<&mut F>) -> Option<F::Output> {
    match future.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    fn three_steps() -> Steps<std::thread::ThreadId> {
        Steps::new(async {
            pause().await;
            pause().await;
            std::thread::current().id()
        })
    }

    #[test]
    fn an_owner_takes_one_step_each_time_that_it_looks() {
        let mut worker = Worker::start_quietly(Driver::Owner, three_steps());
        assert_eq!([(); 4].map(|()| worker.answer()), [None, None, Some(std::thread::current().id()), None]);
    }

    #[test]
    fn a_task_takes_every_step_and_then_wakes_the_owner() {
        let (woken, wakes) = channel();
        let mut worker = Worker::start(Driver::Tasks, three_steps(), &(Arc::new(move || _ = woken.send(())) as Wake));
        wakes.recv().unwrap();
        assert!(worker.answer().is_some_and(|thread| thread != std::thread::current().id()));
    }

    #[test]
    fn work_without_end_stops_when_its_worker_is_dropped() {
        let (alive, watcher) = channel::<()>();
        let endless = Steps::new(async move {
            while alive.send(()).is_ok() {
                pause().await;
            }
        });
        let worker = Worker::start_quietly(Driver::Tasks, endless);
        watcher.recv().unwrap();
        drop(worker);
        while watcher.recv().is_ok() {}
    }
}
