package dev.kvmsim.linux.stage;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cpu;
import dev.kvmsim.machine.Fiber;
import dev.kvmsim.machine.Location;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Observer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** RCU's own functions are called where Linux calls them, as seen from the stack at their first access. */
class RcuHooksTest {
    private static final int CPU = 3;

    private static final Map<String, String> LATER_NAMES =
            Map.of("rcu_cpu_starting", "rcutree_report_cpu_starting", "rcu_report_dead", "rcutree_report_cpu_dead");

    /** In order, the first call of each of {@code hooks} during {@code action} that {@code context} describes. */
    private static List<String> firstCalls(
            ContractKernel tested,
            Set<String> hooks,
            BiFunction<Kernel, String, @Nullable String> context,
            Consumer<Kernel> action) {
        Set<String> seen = new LinkedHashSet<>();
        List<String> calls = new ArrayList<>();
        tested.run(0, stage -> {
            Kernel kernel = stage.kernel();
            kernel.machine().observe(new Observer() {
                @Override
                public void access(Cpu cpu, Location at, Access access, @Nullable Object value, boolean reordered) {
                    for (StackTraceElement frame : kernel.console().symbolizer().resolveAll(Fiber.currentFrames())) {
                        String name = LATER_NAMES.getOrDefault(frame.getMethodName(), frame.getMethodName());
                        String call = hooks.contains(name) ? context.apply(kernel, name) : null;
                        if (call != null && seen.add(name)) {
                            calls.add(call);
                        }
                    }
                }
            });
            action.accept(kernel);
            return 0;
        });
        return calls;
    }

    private static String describe(Kernel kernel, String hook) {
        String task = kernel.current().isIdle() ? "idle" : kernel.current().name();
        return hook + " in " + (kernel.preemption().inHardIrq() ? "an interrupt" : task);
    }

    private static String describeStep(Kernel kernel, String hook) {
        boolean local = kernel.machine().cpu() == CPU;
        boolean mustMask = local && !kernel.hotplug().isOnline(CPU);
        return describe(kernel, hook)
                + (local ? ", on the CPU" : "")
                + (kernel.hotplug().isOnline(CPU) ? ", online" : "")
                + (mustMask && kernel.machine().irqsOff() ? ", masked" : "");
    }

    private static @Nullable String describeOnTheCpu(Kernel kernel, String hook) {
        return kernel.machine().cpu() == CPU
                ? describe(kernel, hook) + (kernel.machine().irqsOff() ? ", masked" : "")
                : null;
    }

    @Test
    void hotplugTakesRcuThroughItsStepsInOrder() {
        List<String> expected = List.of(
                "rcutree_offline_cpu in cpuhp/3, on the CPU, online",
                "rcutree_dying_cpu in migration/3, on the CPU, masked",
                "rcutree_report_cpu_dead in idle, on the CPU, masked",
                "rcutree_migrate_callbacks in init",
                "rcutree_dead_cpu in init",
                "rcutree_prepare_cpu in init",
                "rcutree_report_cpu_starting in idle, on the CPU, masked",
                "rcutree_online_cpu in cpuhp/3, on the CPU, online");
        assertEquals(
                expected,
                firstCalls(ContractKernel.preemptible(), hooksOf(expected), RcuHooksTest::describeStep, kernel -> {
                    kernel.hotplug().takeDown(CPU);
                    kernel.hotplug().bringUp(CPU);
                }));
    }

    @Test
    void theSchedulerTheTickAndTheIdleLoopCallRcuWithInterruptsOff() {
        List<String> expected = List.of(
                "ct_idle_enter in idle, masked",
                "ct_idle_exit in idle, masked",
                "ct_irq_enter in an interrupt, masked",
                "rcu_note_context_switch in idle, masked",
                "rcu_sched_clock_irq in an interrupt, masked");
        assertEquals(expected, callsAroundUserMode(ContractKernel.preemptible(), expected));
    }

    @Tag("long")
    @Test
    void aNohzFullCpuTellsRcuOfUserModeWithInterruptsOff() {
        List<String> expected = List.of("__ct_user_enter in user, masked", "__ct_user_exit in an interrupt, masked");
        assertEquals(expected, callsAroundUserMode(ContractKernel.tickless(), expected));
    }

    private static List<String> callsAroundUserMode(ContractKernel tested, List<String> expected) {
        return firstCalls(tested, hooksOf(expected), RcuHooksTest::describeOnTheCpu, kernel -> {
                    kernel.tasks().sleep(5 * Nanos.MILLISECOND);
                    kernel.tasks()
                            .create("user", () -> kernel.interrupts().runInUserMode(3 * Nanos.MILLISECOND))
                            .on(CpuMask.only(CPU))
                            .start();
                    kernel.tasks().sleep(10 * Nanos.MILLISECOND);
                })
                .stream()
                .sorted()
                .toList();
    }

    private static Set<String> hooksOf(List<String> calls) {
        return Set.copyOf(calls.stream().map(call -> call.split(" ", 2)[0]).toList());
    }
}
