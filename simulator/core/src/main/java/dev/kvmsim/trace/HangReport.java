package dev.kvmsim.trace;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.torture.TortureModule;
import org.jspecify.annotations.Nullable;

/** Says, on the console of a guest that did not power itself off, why not and what its tasks were doing. */
public final class HangReport {
    private final Kernel kernel;
    private final Console console;

    public HangReport(Kernel kernel) {
        this.kernel = kernel;
        console = kernel.console();
    }

    public void report(Stop stop, boolean afterFailure, @Nullable TortureModule module) {
        if (stop == Stop.DEADLINE && afterFailure) {
            console.print("kvm-sim: the failed test's threads did not all stop");
        } else {
            console.print(headline(stop));
            if (stop == Stop.LIVELOCK) {
                console.placeInC(kernel.current()).ifPresent(place -> console.print("RIP: " + place));
            }
            console.alarm();
            kernel.tasks().peekAll().forEach(console::showTask);
        }
        if (module != null) {
            module.dumpState();
            module.report();
        }
    }

    private String headline(Stop stop) {
        return switch (stop) {
            case LIVELOCK ->
                "watchdog: BUG: soft lockup - CPU#" + kernel.machine().cpu() + " stuck in a loop! ["
                        + kernel.current().name() + ":" + kernel.current().pid() + "]";
            case DEADLOCK -> "BUG: guest hung: no CPU will ever wake again";
            default -> "BUG: guest hung: the test did not stop when its time was up";
        };
    }
}
