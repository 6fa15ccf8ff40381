//! A Vulkan driver for the tests. It stands in front of lavapipe, says that it is a discrete GPU so that the program
//! takes the branches that it takes on real hardware, and fails as a real GPU can.
//!
//! Files in the current folder say how, and may come and go while the program runs:
//!
//! | file | effect |
//! |---|---|
//! | `gpu-lose` | Holds a number. The device is lost after that many submissions in all, and the file is removed. |
//! | `gpu-memory` | Holds a number. Each device can hold that many megabytes at once. |
//! | `gpu-absent` | No device can be opened. |
//! | `gpu-stall` | Building a graphics pipeline does not return. The driver then makes `gpu-stalled`. |
//! | `gpu-instant` | Submissions end at once and do nothing, as if the GPU were infinitely fast. |
//! | `gpu-log` | Gains a line for each submission, wait, new image and allocation, as `testkit::driver` reads them. |
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

use parking_lot::{Mutex, MutexGuard};

const OUT_OF_DEVICE_MEMORY: i32 = -2;
const INITIALIZATION_FAILED: i32 = -3;
const DEVICE_LOST: i32 = -4;
const DISCRETE_GPU: u32 = 2;
const RTLD_NOW: c_int = 2;

/// Every call that is intercepted takes at most six handles, pointers or integers, which travel in registers.
type Arguments = [usize; 6];
type Call = unsafe extern "C" fn(usize, usize, usize, usize, usize, usize) -> i32;
type Lookup = unsafe extern "C" fn(usize, *const c_char) -> usize;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> usize;
    safe fn gettid() -> u32;
}

/// lavapipe's own functions.
static ORIGINALS: Mutex<BTreeMap<&str, usize>> = Mutex::new(BTreeMap::new());
static LOST: AtomicBool = AtomicBool::new(false);
static SUBMISSIONS: AtomicU64 = AtomicU64::new(0);
/// The size of each allocation that has not been freed, by its handle.
static ALLOCATIONS: Mutex<BTreeMap<usize, u64>> = Mutex::new(BTreeMap::new());

fn number_in(file: &str) -> Option<u64> {
    std::fs::read_to_string(file).ok()?.trim().parse().ok()
}

/// The line also says whether the program's first thread made the call. In the window, that one presents.
fn log(event: &str, number: u64) {
    let thread = if gettid() == std::process::id() { "main" } else { "other" };
    if let Ok(mut file) = std::fs::OpenOptions::new().append(true).open("gpu-log") {
        file.write_all(format!("{event} {thread} {number}\n").as_bytes()).ok();
    }
}

fn allocations() -> MutexGuard<'static, BTreeMap<usize, u64>> {
    ALLOCATIONS.lock()
}

fn original(name: &str) -> usize {
    ORIGINALS.lock()[name]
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
    allocations().clear();
    forward(name, arguments)
}

fn submit(name: &str, arguments: Arguments) -> i32 {
    log("submit", 1);
    let earlier = SUBMISSIONS.fetch_add(1, SeqCst);
    if number_in("gpu-lose").is_some_and(|allowed| earlier >= allowed) {
        std::fs::remove_file("gpu-lose").ok();
        LOST.store(true, SeqCst);
        // Every other loss is noticed by the wait that follows, and not by the submission itself.
        return if earlier.is_multiple_of(2) { DEVICE_LOST } else { 0 };
    }
    let [queue, count, infos, fence, ..] = arguments;
    if count as u32 != 1 || !Path::new("gpu-instant").exists() {
        return unless_lost(name, arguments);
    }
    // SAFETY: the third argument points to a `VkSubmitInfo` of nine 64-bit words. The sixth counts its command buffers.
    let mut info = unsafe { *(infos as *const [u64; 9]) };
    info[5] = 0;
    unless_lost(name, [queue, count, info.as_ptr() as usize, fence, 0, 0])
}

fn unless_lost(name: &str, arguments: Arguments) -> i32 {
    if LOST.load(SeqCst) { DEVICE_LOST } else { forward(name, arguments) }
}

fn wait(name: &str, arguments: Arguments) -> i32 {
    log("wait", 1);
    unless_lost(name, arguments)
}

/// lavapipe does finish, as the caller will go on to free what it was working on.
fn wait_idle(name: &str, arguments: Arguments) -> i32 {
    let result = forward(name, arguments);
    if LOST.load(SeqCst) { DEVICE_LOST } else { result }
}

fn allocate(name: &str, arguments: Arguments) -> i32 {
    // SAFETY: the second argument is a `VkMemoryAllocateInfo`, whose third 64-bit word is the size.
    let size = unsafe { *(arguments[1] as *const u64).add(2) };
    let mut allocations = allocations();
    let total = allocations.values().sum::<u64>() + size;
    if number_in("gpu-memory").is_some_and(|megabytes| total > megabytes << 20) {
        return OUT_OF_DEVICE_MEMORY;
    }
    let result = forward(name, arguments);
    if result == 0 {
        // SAFETY: the fourth argument points to the handle that lavapipe has just written.
        allocations.insert(unsafe { *(arguments[3] as *const usize) }, size);
        log("memory", total);
    }
    result
}

fn free(name: &str, arguments: Arguments) -> i32 {
    allocations().remove(&arguments[1]);
    forward(name, arguments)
}

fn create_image(name: &str, arguments: Arguments) -> i32 {
    // SAFETY: the second argument is a `VkImageCreateInfo`, whose eighth to tenth 32-bit words are the extent.
    let [width, height, depth] = unsafe { *(arguments[1] as *const u32).add(7).cast::<[u32; 3]>() };
    log("image", u64::from(width) * u64::from(height) * u64::from(depth));
    forward(name, arguments)
}

fn describe_device(name: &str, arguments: Arguments) -> i32 {
    let result = forward(name, arguments);
    // The later call's struct starts with a header of four 32-bit words.
    let device_type = if name == "vkGetPhysicalDeviceProperties" { 4 } else { 8 };
    // SAFETY: the second argument points to a `VkPhysicalDeviceProperties`, whose fifth word is the device's type.
    unsafe { *(arguments[1] as *mut u32).add(device_type) = DISCRETE_GPU };
    result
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
        "vkWaitSemaphores" => wait,
        "vkWaitForFences" => wait,
        "vkGetSemaphoreCounterValue" => unless_lost,
        "vkAcquireNextImageKHR" => unless_lost,
        "vkQueuePresentKHR" => unless_lost,
        "vkQueueWaitIdle" => wait_idle,
        "vkDeviceWaitIdle" => wait_idle,
        "vkAllocateMemory" => allocate,
        "vkFreeMemory" => free,
        "vkCreateImage" => create_image,
        "vkGetPhysicalDeviceProperties" => describe_device,
        "vkGetPhysicalDeviceProperties2" => describe_device,
        "vkGetPhysicalDeviceProperties2KHR" => describe_device,
        "vkCreateGraphicsPipelines" => build_pipelines
    );
    let mut all = calls.into_iter().chain([("vkGetDeviceProcAddr", device_function as Lookup as usize)]);
    let Some((name, ours)) = all.find(|(known, _)| function != 0 && known.as_bytes() == name.to_bytes()) else {
        return function;
    };
    ORIGINALS.lock().insert(name, function);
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
