package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;

/**
 * Keeps a cache from being trimmed while any process builds from it. The lock goes with the process, so one that is
 * killed leaves none behind. A process can hold a file's lock only once, so its builders share one.
 */
final class CacheLock {
    /** Work that needs the cache to itself. */
    interface Exclusive {
        void run() throws IOException;
    }

    private static final Map<Path, CacheLock> HELD = new HashMap<>();

    private final Path file;
    private final FileChannel channel;
    private final FileLock shared;
    private int users;

    private CacheLock(Path file) throws IOException {
        this.file = file;
        channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
        try {
            shared = channel.lock(0, Long.MAX_VALUE, true);
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    /** Waits for any trimming to end. {@code file} must be a real path. */
    static CacheLock share(Path file) throws IOException {
        synchronized (HELD) {
            CacheLock lock = HELD.get(file);
            if (lock == null) {
                lock = new CacheLock(file);
                HELD.put(file, lock);
            }
            lock.users++;
            return lock;
        }
    }

    /** Lets go, and then does {@code ifLast} unless someone else still uses the cache. */
    void release(Exclusive ifLast) throws IOException {
        synchronized (HELD) {
            if (--users > 0) {
                return;
            }
            HELD.remove(file);
            try (channel) {
                shared.release();
                if (channel.tryLock() != null) {
                    ifLast.run();
                }
            }
        }
    }
}
