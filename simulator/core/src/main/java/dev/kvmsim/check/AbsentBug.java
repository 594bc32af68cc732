package dev.kvmsim.check;

import dev.kvmsim.boot.Flavours;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.tree.TreeParams;

/** Finds an injected bug whose code a test never runs, so that its pass is not taken for a miss. */
final class AbsentBug {
    private AbsentBug() {}

    /** True only where that is certain. A bug whose code runs may still need other settings to show. */
    static boolean isAbsent(Bug bug, Suite suite, Settings settings) {
        String type = settings.text(suite.type());
        boolean tiny = Flavours.isTiny(settings);
        boolean srcu = type.contains("srcu") || settings.get(RcuParams.SELF_TEST);
        boolean preempt = settings.get(KernelParams.PREEMPT);
        String part = bug.id().split("-", 2)[0];
        return switch (part) {
            case "srcu" -> tiny || !srcu;
            case "tiny" -> !tiny || !srcu;
            case "tasks" -> !type.equals("tasks");
            case "rwsem", "rtmutex" -> !type.startsWith(part);
            case "preempted" -> !preempt;
            case "boost" -> !settings.get(TreeParams.BOOST);
            case "nocb" -> !TreeParams.mayOffload(settings);
            case "nohz" -> !settings.get(KernelParams.NO_HZ_FULL);
            case "sync", "gp", "note", "qs", "fqs", "idle", "stale", "offline", "poll", "exp", "barrier" -> tiny;
            default -> false;
        };
    }
}
