package dev.kvmsim.torture;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.machine.Nanos;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The voice of the checkers that watch from outside the guest. They see events in their true order, make no access and
 * take no simulated time. Nothing under test can consult them.
 */
public final class Oracle {
    /** The watchers of deadlines look more often than this. */
    private static final long DOUBT_NANOS = 1_500 * Nanos.MILLISECOND;

    private final Kernel kernel;
    private final Console console;
    private final boolean enabled;
    private volatile long onTimeAt = Nanos.NEVER;
    private OracleListener listener = new OracleListener() {};

    Oracle(Kernel kernel) {
        this.kernel = kernel;
        console = kernel.console();
        enabled = kernel.settings().get(TestbedParams.ORACLE);
        Allocator.of(kernel)
                .onMisuse(what -> report(
                        "kasan",
                        "freed memory was touched",
                        what,
                        "CONFIG_KASAN (--kasan) shows who allocated and who freed it"));
    }

    public boolean isEnabled() {
        return enabled;
    }

    public OracleListener listener() {
        return listener;
    }

    public void setListener(OracleListener listener) {
        this.listener = listener;
    }

    /** Names the readers and requests that the next {@link #report} is about. */
    public void blame(OracleListener.Span... spans) {
        if (enabled) {
            Stream.of(spans).forEach(listener::blamed);
        }
    }

    /**
     * Prints a warning, once for each cause.
     *
     * @param kind the failure's kind in the results, such as {@code too-short-gp}
     * @param cause a phrase with no numbers in it, which becomes the failure's signature
     */
    public void report(String kind, String cause, String... details) {
        if (enabled) {
            console.warnAt(
                    "oracle: " + kind + ": " + cause,
                    Stream.of(details).map(line -> "oracle: " + line).toList());
        }
    }

    /** Says that at this moment no request is overdue. */
    public void noteOnTime() {
        onTimeAt = kernel.machine().clock();
    }

    /** Says that the test has ended, and nothing can be overdue. */
    void noteEnded() {
        onTimeAt = Nanos.NEVER;
    }

    /** Whether some request has been overdue for a while, and may yet prove lost. Any host thread may ask. */
    public boolean isInDoubt() {
        return kernel.machine().elapsed() - onTimeAt > DOUBT_NANOS;
    }

    /** Call it on a task that holds nothing for which it could have been lent a priority. */
    public void checkUnboosted() {
        Task task = kernel.current();
        if (task.priority() != task.ownPriority()) {
            report(
                    "boost",
                    "a task keeps a priority that it was lent",
                    task + " holds nothing, and runs at priority " + task.priority() + " for its own "
                            + task.ownPriority());
        }
    }

    /** A time as the console shows it. */
    public static String seconds(long nanos) {
        return String.format(Locale.ROOT, "%d.%06d", nanos / Nanos.SECOND, nanos % Nanos.SECOND / Nanos.MICROSECOND);
    }
}
