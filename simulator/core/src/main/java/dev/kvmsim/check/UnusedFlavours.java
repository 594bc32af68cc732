package dev.kvmsim.check;

import dev.kvmsim.boot.Flavours;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.srcu.SrcuParams;
import dev.kvmsim.rcu.tasks.TasksParams;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.scale.ScaleParams;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Finds the given parameters that belong to a flavour of RCU which the guest will not build. */
final class UnusedFlavours {
    private static final List<Param<?>> TRACE_ONLY =
            List.of(TasksParams.TRACE_READ_MB, TasksParams.TRACE_LAZY_TIME, TasksParams.IPI_DELAY);

    private UnusedFlavours() {}

    static List<String> notes(Suite suite, Settings settings) {
        String type = switch (suite) {
            case RCU -> settings.text(Flavours.TORTURE_TYPE);
            case RCUSCALE -> settings.text(ScaleParams.TYPE);
            case LOCK -> "rcu";
        };
        List<String> notes = new ArrayList<>();
        if (Flavours.isTiny(settings)) {
            String reason = "this kernel has Tiny RCU and Tiny SRCU";
            notes.addAll(note(settings, TreeParams.all().stream().filter(param -> !param.isKconfig()), reason));
            notes.addAll(note(settings, SrcuParams.all().stream(), reason));
        } else if (!type.contains("srcu") && !settings.get(RcuParams.SELF_TEST)) {
            notes.addAll(note(settings, SrcuParams.all().stream(), "this test does not use SRCU"));
        }
        Stream<Param<?>> unused = TasksParams.all().stream().filter(param -> !isUsedBy(type, param));
        notes.addAll(note(settings, unused, "the flavour in use is " + type));
        return notes;
    }

    private static boolean isUsedBy(String type, Param<?> tasksParam) {
        return switch (type) {
            case "tasks" -> !TRACE_ONLY.contains(tasksParam);
            case "tasks-tracing" -> !tasksParam.equals(TasksParams.LAZY_TIME);
            case "tasks-rude" ->
                List.of(TasksParams.ENQUEUE_LIMIT, TasksParams.CONTEND_LIMIT, TasksParams.COLLAPSE_LIMIT)
                        .contains(tasksParam);
            default -> false;
        };
    }

    private static List<String> note(Settings settings, Stream<Param<?>> params, String reason) {
        return params.filter(settings::isGiven)
                .filter(param -> !param.isKconfig() || Boolean.TRUE.equals(settings.get(param)))
                .map(param -> param.name() + " has no effect, as " + reason)
                .toList();
    }
}
