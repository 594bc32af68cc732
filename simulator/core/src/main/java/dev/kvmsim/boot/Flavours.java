package dev.kvmsim.boot;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.rcu.AtomicSectionFlavour;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.SynchronousFlavour;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.rcu.busted.BustedRcu;
import dev.kvmsim.rcu.busted.BustedSrcu;
import dev.kvmsim.rcu.trivial.TrivialRcu;
import java.util.List;
import java.util.stream.Stream;

/** The flavours of RCU by their {@code torture_type} names. Each is built when first asked for, before the boot. */
public final class Flavours {
    private static final String SYNC = "_sync";
    private static final String EXPEDITED = "_expedited";

    /** The types that also have {@code _sync} and {@code _expedited} forms. */
    private static final List<String> WITH_FORMS = List.of("rcu", "rcu_bh", "sched", "srcu");

    private static final List<String> OTHERS =
            List.of("srcud", "tasks", "tasks-rude", "tasks-tracing", "trivial", "busted", "rcu_busted", "busted_srcud");

    public static final Param<String> TORTURE_TYPE =
            Param.choice("rcutorture.torture_type", "rcu", names(), "The flavour of RCU to test.");

    private final Kernel kernel;
    private final Algorithms algorithms;

    Flavours(Kernel kernel, Algorithms algorithms) {
        this.kernel = kernel;
        this.algorithms = algorithms;
    }

    /** Whether the kernel has Tiny RCU and Tiny SRCU in place of the trees. */
    public static boolean isTiny(Settings settings) {
        return !settings.get(KernelParams.SMP) && !settings.get(KernelParams.PREEMPT);
    }

    static List<String> names() {
        Stream<String> forms = WITH_FORMS.stream().flatMap(name -> Stream.of(name, name + SYNC, name + EXPEDITED));
        return Stream.concat(forms, OTHERS.stream()).toList();
    }

    public static boolean hasCallbacks(String type) {
        return !type.endsWith(SYNC)
                && !type.endsWith(EXPEDITED)
                && !List.of("tasks-rude", "trivial").contains(type);
    }

    /** The flavour in a kernel that never boots, so that it can be asked what it offers. */
    public static Flavour specimen(Subject subject, String type, Settings settings) {
        MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
        Machine machine = new Machine(profile, 1, new RandomChoices(new SeededRandom(0), profile), Mutation.NONE);
        Kernel kernel = new Kernel(machine, settings.with(KernelParams.CONFIG_NR_CPUS, "1"), line -> {});
        return new Flavours(kernel, subject.install(kernel)).build(type);
    }

    Flavour build(String type) {
        if (type.endsWith(SYNC) || type.endsWith(EXPEDITED)) {
            return new SynchronousFlavour(build(type.substring(0, type.lastIndexOf('_'))), type.endsWith(EXPEDITED));
        }
        SystemRcu system = algorithms.system();
        return switch (type) {
            case "rcu" -> system;
            case "rcu_bh" -> AtomicSectionFlavour.bh(kernel, system);
            case "sched" -> AtomicSectionFlavour.sched(kernel, system);
            case "srcu", "srcud" -> algorithms.srcu(type.equals("srcud"));
            case "tasks", "tasks-rude", "tasks-tracing" -> algorithms.tasks(type);
            case "trivial" -> new TrivialRcu(kernel);
            case "busted", "rcu_busted" -> new BustedRcu(system);
            case "busted_srcud" -> new BustedSrcu(algorithms.srcu(true));
            default -> throw new IllegalArgumentException(type);
        };
    }
}
