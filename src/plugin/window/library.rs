//! Keeps this library in the host's memory once an editor has opened.
//!
//! An editor waits for its own threads. But a file dialog, the clipboard and the wait for a file
//! manager each have one that cannot be waited for, and it would return into code that is gone.

/// Any address inside this library.
fn address() -> *const () {
    keep_loaded as *const ()
}

#[cfg(unix)]
pub fn keep_loaded() {
    // SAFETY: `info` is plain data, and its name lasts as long as the library does.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(address().cast(), &mut info) != 0 {
            libc::dlopen(info.dli_fname, libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE);
        }
    }
}

#[cfg(windows)]
pub fn keep_loaded() {
    use windows_sys::Win32::System::LibraryLoader::*;

    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    // SAFETY: with the first flag the name is an address, and is not read.
    unsafe { GetModuleHandleExW(flags, address().cast(), &mut std::ptr::null_mut()) };
}
