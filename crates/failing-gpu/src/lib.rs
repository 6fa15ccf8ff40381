//! A Vulkan driver for the tests. It stands in front of lavapipe, and fails as a real GPU can.
//!
//! Files in the current folder say how, and may come and go while the program runs:
//!
//! | file | effect |
//! |---|---|
//! | `gpu-lose` | Holds a number. The device is lost after that many submissions in all, and the file is removed. |
//! | `gpu-memory` | Holds a number. Each device can allocate that many megabytes. |
//! | `gpu-absent` | No device can be opened. |
//! | `gpu-stall` | Building a graphics pipeline does not return. The driver then makes `gpu-stalled`. |
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

const OUT_OF_DEVICE_MEMORY: i32 = -2;
const INITIALIZATION_FAILED: i32 = -3;
const DEVICE_LOST: i32 = -4;
const RTLD_NOW: c_int = 2;

/// Every call that is intercepted takes at most six handles, pointers or integers, which travel in registers.
type Arguments = [usize; 6];
type Call = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize) -> i32;
type Lookup = unsafe extern "C" fn(usize, *const c_char) -> usize;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> usize;
}

/// lavapipe's own functions.
static ORIGINALS: Mutex<BTreeMap<&str, usize>> = Mutex::new(BTreeMap::new());
static LOST: AtomicBool = AtomicBool::new(false);
static SUBMISSIONS: AtomicU64 = AtomicU64::new(0);
static BYTES: AtomicU64 = AtomicU64::new(0);

fn number_in(file: &str) -> Option<u64> {
    std::fs::read_to_string(file).ok()?.trim().parse().ok()
}

fn original(name: &str) -> usize {
    ORIGINALS.lock().unwrap_or_else(PoisonError::into_inner)[name]
}

fn forward(name: &str, [a, b, c, d, e, f]: Arguments) -> i32 {
    // SAFETY: this is lavapipe's function of that name, and these are the arguments that its caller gave.
    unsafe { std::mem::transmute::<usize, Call>(original(name))(a, b, c, d, e, f) }
}

fn create_device(name: &str, arguments: Arguments) -> i32 {
    if Path::new("gpu-absent").exists() {
        return INITIALIZATION_FAILED;
    }
    LOST.store(false, SeqCst);
    BYTES.store(0, SeqCst);
    forward(name, arguments)
}

fn submit(name: &str, arguments: Arguments) -> i32 {
    let earlier = SUBMISSIONS.fetch_add(1, SeqCst);
    if number_in("gpu-lose").is_some_and(|allowed| earlier >= allowed) {
        std::fs::remove_file("gpu-lose").ok();
        LOST.store(true, SeqCst);
        // Every other loss is noticed by the wait that follows, and not by the submission itself.
        return if earlier.is_multiple_of(2) { DEVICE_LOST } else { 0 };
    }
    unless_lost(name, arguments)
}

fn unless_lost(name: &str, arguments: Arguments) -> i32 {
    if LOST.load(SeqCst) { DEVICE_LOST } else { forward(name, arguments) }
}

/// lavapipe does finish, as the caller will go on to free what it was working on.
fn wait_idle(name: &str, arguments: Arguments) -> i32 {
    let result = forward(name, arguments);
    if LOST.load(SeqCst) { DEVICE_LOST } else { result }
}

fn allocate(name: &str, arguments: Arguments) -> i32 {
    // SAFETY: the second argument is a `VkMemoryAllocateInfo`, whose third 64-bit word is the size.
    let size = unsafe { *(arguments[1] as *const u64).add(2) };
    let total = BYTES.fetch_add(size, SeqCst) + size;
    let is_full = number_in("gpu-memory").is_some_and(|megabytes| total > megabytes << 20);
    if is_full { OUT_OF_DEVICE_MEMORY } else { forward(name, arguments) }
}

fn build_pipelines(name: &str, arguments: Arguments) -> i32 {
    while Path::new("gpu-stall").exists() {
        std::fs::write("gpu-stalled", "").ok();
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    forward(name, arguments)
}

/// What stands in for lavapipe's function of this name.
fn intercept(name: &CStr, function: usize) -> usize {
    macro_rules! through {
        ($($name:literal => $handler:ident),*) => {
            [$({
                extern "C" fn call(a: usize, b: usize, c: usize, d: usize, e: usize, f: usize) -> i32 {
                    $handler($name, [a, b, c, d, e, f])
                }
                ($name, call as Call as usize)
            }),*]
        };
    }
    let calls = through!(
        "vkCreateDevice" => create_device,
        "vkQueueSubmit" => submit,
        "vkWaitSemaphores" => unless_lost,
        "vkWaitForFences" => unless_lost,
        "vkGetSemaphoreCounterValue" => unless_lost,
        "vkAcquireNextImageKHR" => unless_lost,
        "vkQueuePresentKHR" => unless_lost,
        "vkQueueWaitIdle" => wait_idle,
        "vkDeviceWaitIdle" => wait_idle,
        "vkAllocateMemory" => allocate,
        "vkCreateGraphicsPipelines" => build_pipelines
    );
    let mut all = calls.into_iter().chain([("vkGetDeviceProcAddr", device_function as Lookup as usize)]);
    let Some((name, ours)) = all.find(|(known, _)| function != 0 && known.as_bytes() == name.to_bytes()) else {
        return function;
    };
    ORIGINALS.lock().unwrap_or_else(PoisonError::into_inner).insert(name, function);
    ours
}

/// # Safety
/// `lookup` is one of lavapipe's lookups, and the other two are valid arguments for it.
unsafe fn look_up(lookup: usize, handle: usize, name: *const c_char) -> usize {
    // SAFETY: as the caller promises.
    unsafe { intercept(CStr::from_ptr(name), std::mem::transmute::<usize, Lookup>(lookup)(handle, name)) }
}

unsafe extern "C" fn device_function(device: usize, name: *const c_char) -> usize {
    // SAFETY: the loader passes a device and a name.
    unsafe { look_up(original("vkGetDeviceProcAddr"), device, name) }
}

fn lavapipe(name: &CStr) -> usize {
    // SAFETY: both strings end in NUL.
    let function = unsafe { dlsym(dlopen(c"libvulkan_lvp.so".as_ptr(), RTLD_NOW), name.as_ptr()) };
    assert!(function != 0, "lavapipe is not installed");
    function
}

/// The loader's way to every other function.
///
/// # Safety
/// As Vulkan's `vkGetInstanceProcAddr`.
#[unsafe(export_name = "vk_icdGetInstanceProcAddr")]
pub unsafe extern "C" fn instance_function(instance: usize, name: *const c_char) -> usize {
    // SAFETY: the loader passes an instance and a name.
    unsafe { look_up(lavapipe(c"vk_icdGetInstanceProcAddr"), instance, name) }
}

/// Agrees on a version of the loader's interface.
///
/// # Safety
/// `version` points to the loader's own.
#[unsafe(export_name = "vk_icdNegotiateLoaderICDInterfaceVersion")]
pub unsafe extern "C" fn negotiate(version: *mut u32) -> i32 {
    let function = lavapipe(c"vk_icdNegotiateLoaderICDInterfaceVersion");
    // SAFETY: lavapipe's function has this signature.
    unsafe { std::mem::transmute::<usize, unsafe extern "C" fn(*mut u32) -> i32>(function)(version) }
}
