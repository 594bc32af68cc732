package dev.kvmsim.linux;

import dev.kvmsim.kernel.Work;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.rcu.Sequence;
import java.util.OptionalInt;

/** Carries out {@link Remedy#SERVE_LATE_WAITERS}. */
final class LateWaiters {
    private LateWaiters() {}

    /** The root's number is set after the barrier that follows the start, so no later waiter can miss the start. */
    static void serve(Stage stage, Runnable askForGracePeriod) {
        OptionalInt newest = stage.image().addressOf("rcu_state", ".srs_next");
        OptionalInt root = stage.image().addressOf("rcu_state", ".node[0].gp_seq");
        if (!stage.places().has("rcu_sr_normal_gp_init", Remedy.SERVE_LATE_WAITERS)
                || newest.isEmpty()
                || root.isEmpty()) {
            return;
        }
        Work asking = new Work(stage.kernel(), askForGracePeriod);
        stage.boot()
                .afterwards(() -> stage.memory().watch(root.getAsInt(), sequence -> {
                    // A waiter is on its task's stack, and the marker that follows those already taken is not.
                    if (Sequence.inProgress(sequence) && stage.memory().peek(newest.getAsInt()) >= AddressMap.STACKS) {
                        asking.queue();
                    }
                }));
    }
}
