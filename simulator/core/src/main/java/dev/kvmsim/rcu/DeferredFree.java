package dev.kvmsim.rcu;

import dev.kvmsim.kernel.memory.Block;

/** {@code kfree_rcu()}, as one test uses it. */
public interface DeferredFree {
    /** Frees the block once every reader that began before this call has ended. Any context may call it. */
    void free(Block block);

    /** {@code kfree_rcu_mightsleep()}, for an object with no {@code rcu_head}. */
    void freeMaySleep(Block block);

    /** Sends off what has been gathered, as memory pressure does. */
    void flush();

    /** Waits until every block has been freed. No more may be handed in. */
    void close();
}
