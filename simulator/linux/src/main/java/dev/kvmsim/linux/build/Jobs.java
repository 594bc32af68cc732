package dev.kvmsim.linux.build;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Bounds how many programs a builder runs at once. After one has failed, no other starts. */
final class Jobs {
    /** A piece of a build. */
    interface Job<T> {
        T run() throws IOException;
    }

    private final Semaphore slots;
    private final AtomicReference<@Nullable BuildFailed> failure = new AtomicReference<>();

    Jobs(int slots) {
        this.slots = new Semaphore(slots, true);
    }

    /** Waits for a slot. */
    <T> T run(Job<T> job) throws IOException {
        slots.acquireUninterruptibly();
        try {
            BuildFailed earlier = failure.get();
            if (earlier != null) {
                throw earlier;
            }
            return job.run();
        } catch (BuildFailed e) {
            failure.compareAndSet(null, e);
            throw e;
        } finally {
            slots.release();
        }
    }

    /** Runs up to {@code threads} at once, in order, and waits for all. Throws what the first to fail threw. */
    static <T> List<T> all(List<Job<T>> jobs, int threads) throws IOException {
        List<Future<T>> futures = new ArrayList<>();
        try (ExecutorService pool = Executors.newFixedThreadPool(threads)) {
            jobs.forEach(job -> futures.add(pool.submit(job::run)));
        }
        List<T> results = new ArrayList<>();
        for (Future<T> future : futures) {
            switch (future.state()) {
                case SUCCESS -> results.add(future.resultNow());
                case FAILED -> rethrow(future.exceptionNow());
                case RUNNING, CANCELLED -> throw new InterruptedIOException("the build was interrupted");
            }
        }
        return results;
    }

    private static void rethrow(Throwable thrown) throws IOException {
        switch (thrown) {
            case IOException e -> throw e;
            case RuntimeException e -> throw e;
            case Error e -> throw e;
            default -> throw new IllegalStateException(thrown);
        }
    }
}
