//! Ending a command with an error when memory runs out. Rust would abort, and has no stable hook for that but the
//! allocator itself.
#![expect(unsafe_code, reason = "an allocator is unsafe to implement")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

unsafe extern "C" {
    /// Unlike `exit`, it does not shut down a GPU driver under the threads that still use it.
    safe fn _exit(status: i32) -> !;
}

static IS_FATAL: AtomicBool = AtomicBool::new(false);

/// From now on, an allocation that fails ends the program with status 1. The window does without this, so that a
/// reservation which may fail costs it one picture and not the user's session.
pub fn exit_when_short() {
    IS_FATAL.store(true, Ordering::Relaxed);
}

fn checked(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() && IS_FATAL.load(Ordering::Relaxed) {
        // Nothing here allocates, and the lock keeps a second thread from saying it again.
        let (mut stderr, megabytes) = (std::io::stderr().lock(), bytes.div_ceil(1 << 20));
        let remedy = "choose a smaller --size, a lighter mesh or smaller textures, or free some memory";
        writeln!(stderr, "error: there is not enough memory for another {megabytes} MB; {remedy}").ok();
        _exit(1);
    }
    block
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: every call goes to the system's allocator with the arguments that it came with.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
