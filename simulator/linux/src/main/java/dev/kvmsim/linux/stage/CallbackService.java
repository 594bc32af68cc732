package dev.kvmsim.linux.stage;

import dev.kvmsim.linux.memory.Heap;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.rcu.Callback;
import java.util.HashMap;
import java.util.Map;

/** Gives the torture test's callbacks an rcu_head each, and runs them when the C invokes those. */
public final class CallbackService {
    /** Room for a head with whatever debugging options add. */
    private static final int HEAD_BYTES = 16;

    private final Heap heap;
    private final Map<Integer, Callback> queued = new HashMap<>();

    CallbackService(Heap heap) {
        this.heap = heap;
    }

    /** A new head, which is freed when it is invoked. */
    public int headFor(Callback callback) {
        int head = heap.allocate("callback_head", HEAD_BYTES, true);
        if (head == 0) {
            throw Stage.outOfMemory("a callback");
        }
        queued.put(head, callback);
        return head;
    }

    @Import("sim_invoke_callback")
    public void invoke(int head, Registers registers) {
        Callback callback = queued.remove(head);
        heap.free(head); // This reports a head that is invoked twice.
        if (callback != null) {
            registers.fuel = Registers.FULL_FUEL; // A loop that gets through callbacks is not stuck.
            callback.invoke();
        }
    }
}
