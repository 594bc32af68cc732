package dev.kvmsim.rcu.tasks;

import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;

/** A Tasks flavour with callbacks. Every request goes to its grace-period thread. */
abstract class ThreadedFlavour implements Flavour.Asynchronous, Flavour.Expedited {
    abstract GracePeriodThread thread();

    @Override
    public final void synchronize() {
        thread().synchronize();
    }

    /** There is no faster way. */
    @Override
    public void synchronizeExpedited() {
        synchronize();
    }

    @Override
    public final void call(Callback callback) {
        thread().call(callback);
    }

    @Override
    public final void barrier() {
        thread().barrier();
    }

    @Override
    public final long sequence() {
        return thread().sequence();
    }
}
