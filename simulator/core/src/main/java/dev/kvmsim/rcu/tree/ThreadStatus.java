package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import org.jspecify.annotations.Nullable;

/** What the other parts know of the grace-period thread: how to wake it, and what a stall warning says of it. */
final class ThreadStatus {
    /** What the thread is doing, with Linux's names and numbers for stall warnings. */
    enum State {
        WAIT_GPS(1),
        ONOFF(3),
        INIT(4),
        WAIT_FQS(5),
        DOING_FQS(6),
        CLEANUP(7);

        private final int number;

        State(int number) {
            this.number = number;
        }

        String label() {
            return "RCU_GP_" + name() + "(" + number + ")";
        }
    }

    final WaitQueue wakeups;
    State state = State.WAIT_GPS;
    long activeAt;

    @Nullable
    Task task;

    ThreadStatus(Kernel kernel) {
        wakeups = new WaitQueue(kernel);
    }

    void wake() {
        wakeups.wakeAll();
    }
}
