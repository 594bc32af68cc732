package dev.kvmsim.command;

import dev.kvmsim.run.RunPlan;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The order in which runs would start, in kvm.sh's three formats. A batch is as many runs as go at once. */
final class DryRun {
    private DryRun() {}

    static List<String> describe(String format, List<RunPlan> plans, int slots) {
        if (format.equals("script")) {
            throw new BadInput(
                    "--dryrun",
                    "there is no script to print, as no kernel build and no QEMU is started; give batches, scenarios or sched");
        }
        String chosen =
                Spelling.choose("--dryrun", "format", format, List.of("batches", "scenarios", "sched"), name -> name);
        List<String> lines = new ArrayList<>();
        int batches = Math.ceilDiv(plans.size(), slots);
        for (int number = 1; number <= batches; number++) {
            List<RunPlan> batch = plans.subList((number - 1) * slots, Math.min(number * slots, plans.size()));
            if (chosen.equals("scenarios")) {
                lines.add(number + ". " + batch.stream().map(RunPlan::name).collect(Collectors.joining(" ")));
                continue;
            }
            if (chosen.equals("sched")) {
                lines.add("----Start batch " + number);
            }
            for (RunPlan plan : batch) {
                lines.add((chosen.equals("batches") ? number + " " : "") + plan.name() + " " + plan.guestCpus());
            }
        }
        if (chosen.equals("sched")) {
            lines.add("Total number of builds: "
                    + plans.stream().filter(plan -> plan.repeat() == 1).count());
            lines.add("Total number of batches: " + batches);
        }
        return lines;
    }
}
