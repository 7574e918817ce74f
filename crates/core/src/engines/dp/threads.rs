//! The threads of a pass.

/// Runs `own` here, with the first worker, and `help` with each further one on a thread of its own.
/// Gives their results, that of `own` first. A thread that the system refuses gives none, so the
/// workers must take their jobs from a shared queue.
pub(super) fn spread<W: Send, R: Send>(
    workers: &mut [W],
    own: impl FnOnce(&mut W) -> R,
    help: impl Fn(&mut W) -> R + Sync,
) -> Vec<R> {
    let (first, others) = workers.split_first_mut().expect("one thread at least");
    std::thread::scope(|scope| {
        let spawn = |worker| std::thread::Builder::new().spawn_scoped(scope, || help(worker));
        let helpers = Vec::from_iter(others.iter_mut().filter_map(|worker| spawn(worker).ok()));
        let own = own(first);
        let joined = helpers
            .into_iter()
            .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [own].into_iter().chain(joined).collect()
    })
}

/// Giving back gigabytes takes up to seconds, which the caller's result should not wait for.
pub(super) fn free_aside(layers: impl Send + 'static) {
    // If the system refuses the thread, the layers are dropped here.
    let _ = std::thread::Builder::new().spawn(move || drop(layers));
}
