package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Completion;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Polling;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One request from a timer on an idle machine. The same timer then looks whether it has ended, as a task that looked
 * would bring a context switch, and that can be all that a stuck request needs.
 */
final class UnaidedRequest {
    private static final int LONGEST_START_JIFFIES = 20;

    private final Kernel kernel;
    private final WatchedFlavour flavour;
    private final Timer timer;
    private final Completion over;
    private @Nullable Runnable poll;
    private long pauseNanos = Nanos.JIFFY;
    private boolean ended;

    /** Only the pauses between looks use this up, as the request is not to blame for stolen time or a late timer. */
    private long patienceNanos;

    UnaidedRequest(Kernel kernel, WatchedFlavour flavour, long limitNanos) {
        this.kernel = kernel;
        this.flavour = flavour;
        patienceNanos = limitNanos;
        timer = kernel.timers().timer(this::fire);
        over = new Completion(kernel, "unaided.over");
    }

    static boolean suits(WatchedFlavour flavour) {
        return flavour.offers(Flavour.Asynchronous.class) && flavour.traits().contains(Flavour.Trait.IRQ_READERS);
    }

    /** Makes it on the caller's CPU, and returns whether it ended within the limit. */
    boolean ends() {
        timer.start((1 + kernel.machine().draw(LONGEST_START_JIFFIES)) * Nanos.JIFFY);
        kernel.machine().disturber().suspendDuring(over::await); // A forced preemption is a context switch too.

        return ended;
    }

    private void fire() {
        if (poll == null) {
            poll = request();
        } else {
            poll.run();
        }
        ended = flavour.oldestUrgent() == null;
        if (ended || patienceNanos < 0) {
            over.complete();
        } else {
            pauseNanos += pauseNanos / 2;
            patienceNanos -= pauseNanos;
            timer.start(pauseNanos);
        }
    }

    /** Returns what has to be done at each look. */
    private Runnable request() {
        Optional<Polling<?>> polling = flavour.pollings().stream()
                .filter(each -> each.form() == Polling.Form.NORMAL)
                .findFirst();
        if (polling.isPresent() && kernel.machine().oneIn(2)) {
            return start(polling.get());
        }
        flavour.call(new Callback("rcu_torture_unaided_cb", () -> {}));
        return () -> {};
    }

    private static <C> Runnable start(Polling<C> polling) {
        C cookie = polling.start();
        return () -> polling.hasExpired(cookie);
    }
}
