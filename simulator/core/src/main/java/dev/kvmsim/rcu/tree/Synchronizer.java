package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.RcuParams;

/** {@code synchronize_rcu()} and its expedited form, either of which a boot parameter can turn into the other. */
final class Synchronizer {
    private final TreeState tree;
    private final Callbacks callbacks;
    private final ExpeditedGracePeriods expedited;
    private final boolean neverExpedites;
    private final boolean alwaysExpedites;
    private final boolean returnsAtOnce;

    Synchronizer(TreeState tree, Callbacks callbacks, ExpeditedGracePeriods expedited) {
        this.tree = tree;
        this.callbacks = callbacks;
        this.expedited = expedited;
        neverExpedites = tree.settings.get(RcuParams.NORMAL);
        alwaysExpedites = tree.settings.get(RcuParams.EXPEDITED) && !neverExpedites;
        returnsAtOnce = tree.machine.injects(Bug.SYNC_RETURNS_EARLY);
    }

    void synchronize() {
        if (returnsAtOnce) {
            return;
        }
        if (alwaysExpedites) {
            expedited.synchronize();
        } else {
            Callback.awaitThrough(tree.kernel, callback -> callbacks.call(callback, false));
        }
    }

    void synchronizeExpedited() {
        if (neverExpedites) {
            synchronize();
        } else {
            expedited.synchronize();
        }
    }
}
