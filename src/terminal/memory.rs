//! Keeping a process that mostly waits small.

/// Unmaps the code and constants that starting up touched. They stay in the page cache for as long as the kernel has
/// room, and come back when they are next used.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
pub fn release_code() {
    unsafe extern "C" fn release(object: *mut libc::dl_phdr_info, _: usize, _: *mut libc::c_void) -> libc::c_int {
        // SAFETY: the loader passes a valid description. A segment that is never written is the same as its file, so
        // dropping whole pages of it loses nothing.
        unsafe {
            let (object, page) = (&*object, libc::sysconf(libc::_SC_PAGESIZE).cast_unsigned());
            let segments = std::slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into());
            for segment in segments.iter().filter(|one| one.p_type == libc::PT_LOAD && one.p_flags & libc::PF_W == 0) {
                let start = object.dlpi_addr + segment.p_vaddr;
                let (first, end) = (start.next_multiple_of(page), (start + segment.p_filesz) / page * page);
                libc::madvise(first as _, end.saturating_sub(first) as usize, libc::MADV_DONTNEED);
            }
        }
        0
    }
    // SAFETY: the callback uses no data of ours.
    unsafe { libc::dl_iterate_phdr(Some(release), std::ptr::null_mut()) };
}

#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
pub fn release_code() {}
