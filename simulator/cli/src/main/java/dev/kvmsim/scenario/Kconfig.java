package dev.kvmsim.scenario;

import dev.kvmsim.kernel.KernelParams;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The value of each option once Linux's choices, dependencies and selections have had their say. */
final class Kconfig implements Configuration {
    /** Exactly one of each is on: the last that was set, or else the first that was not switched off. */
    private static final List<List<String>> CHOICES = List.of(
            List.of("PREEMPT_NONE", "PREEMPT_VOLUNTARY", "PREEMPT", "PREEMPT_LAZY"),
            List.of("NO_HZ_IDLE", "HZ_PERIODIC", "NO_HZ_FULL"));

    /** Options that work through others, or that name something which the model always has. */
    private static final Set<String> INDIRECT = Set.of(
            "PREEMPT_NONE",
            "PREEMPT_LAZY",
            "PREEMPT_RT",
            "NO_HZ_IDLE",
            "MAXSMP",
            "PREEMPT_RCU",
            "TREE_RCU",
            "TINY_RCU",
            "TREE_SRCU",
            "TINY_SRCU",
            "DEBUG_OBJECTS");

    /** Parts that the model has whether asked or not, unless it declares the option. */
    private static final Set<String> BUILT_IN = Set.of(
            "RCU_TORTURE_TEST",
            "LOCK_TORTURE_TEST",
            "RCU_SCALE_TEST",
            "PRINTK_TIME",
            "TASKS_RCU",
            "TASKS_RUDE_RCU",
            "TASKS_TRACE_RCU",
            "FORCE_TASKS_RCU",
            "FORCE_TASKS_RUDE_RCU",
            "FORCE_TASKS_TRACE_RCU");

    private static final String PREFIX = "CONFIG_";

    private final Map<String, Assignment> given = new LinkedHashMap<>();
    private final Map<String, String> values = new TreeMap<>();
    private final Map<String, String> reasons = new TreeMap<>();

    private final boolean preemptible;

    Kconfig(List<Assignment> options) {
        this(options, Optional.empty());
    }

    /** Resolves {@code options}, of which a later one overrides an earlier. */
    Kconfig(List<Assignment> options, Optional<KernelVersion> version) {
        options.forEach(this::assign);
        values.putIfAbsent(PREFIX + "SMP", "y");
        needs("NO_HZ_FULL", "SMP");
        CHOICES.forEach(this::choose);
        boolean lazyAlone = "n".equals(values.get(PREFIX + "PREEMPT_DYNAMIC"))
                && version.filter(KernelVersion::allowsLazyPreemptionWithoutPreemptibleRcu)
                        .isPresent();
        preemptible = isOn("PREEMPT") || isOn("PREEMPT_RT") || (isOn("PREEMPT_LAZY") && !lazyAlone);
        resolveCpus();
        resolveFlavours();
        resolveDebugging();
    }

    /** Every option that was given or follows from those, by its full name. The model has one way to preempt. */
    @Override
    public Map<String, String> values() {
        Map<String, String> modelled = new TreeMap<>(values);
        if (preemptible) {
            modelled.put(PREFIX + "PREEMPT", "y");
            modelled.put(PREFIX + "PREEMPT_VOLUNTARY", "n");
        }
        return modelled;
    }

    /** A sentence for each option that the model follows only in part. */
    List<String> approximations() {
        List<String> remarks = new ArrayList<>();
        if (isOn("PREEMPT_RT")) {
            remarks.add(
                    "CONFIG_PREEMPT_RT gives preemptible RCU with boosting; its sleeping spinlocks and threaded softirqs are not modelled");
        }
        if (isOn("PREEMPT_LAZY")) {
            remarks.add(
                    preemptible
                            ? "CONFIG_PREEMPT_LAZY gives preemptible RCU, as CONFIG_PREEMPT does; that preemption waits for a tick is not modelled"
                            : "CONFIG_PREEMPT_LAZY without CONFIG_PREEMPT_DYNAMIC gives non-preemptible RCU; its preemption is not modelled");
        }
        return remarks;
    }

    @Override
    public String valueOf(String name) {
        return values.getOrDefault(name, "n");
    }

    @Override
    public List<Assignment> given() {
        return List.copyOf(given.values());
    }

    @Override
    public List<String> overruled() {
        return given.values().stream()
                .filter(option -> reasons.containsKey(option.name()))
                .map(option -> option + " becomes " + valueOf(option.name()) + ", as " + reasons.get(option.name()))
                .toList();
    }

    /** Whether an option that the guest does not declare is honoured all the same. */
    static boolean isHonoured(Assignment option) {
        String name = option.name().substring(PREFIX.length());
        return INDIRECT.contains(name)
                || (BUILT_IN.contains(name) && !option.value().equals("n"));
    }

    /** Whether it asks for the tracking of held locks, which the model has with lockdep and not alone. */
    boolean isPartOfLockdep(Assignment option) {
        return option.name().equals(PREFIX + "DEBUG_LOCK_ALLOC")
                && option.value().equals("y")
                && isOn("PROVE_LOCKING");
    }

    static List<String> honouredNames() {
        return Stream.concat(INDIRECT.stream(), BUILT_IN.stream())
                .sorted()
                .map(name -> PREFIX + name)
                .toList();
    }

    private void assign(Assignment option) {
        String name = option.name().substring(PREFIX.length());
        for (List<String> choice : CHOICES) {
            if (choice.contains(name) && option.value().equals("y")) {
                choice.forEach(rival -> set(rival, false));
            }
        }
        given.put(option.name(), option);
        values.put(option.name(), option.value());
    }

    private void choose(List<String> choice) {
        String chosen = choice.stream()
                .filter(this::isOn)
                .findFirst()
                .or(() -> choice.subList(0, 2).stream()
                        .filter(name -> !given.containsKey(PREFIX + name))
                        .findFirst())
                .orElse(choice.getFirst());
        choice.forEach(name -> set(name, name.equals(chosen)));
    }

    private void resolveCpus() {
        needs("MAXSMP", "SMP");
        values.putIfAbsent(PREFIX + "HOTPLUG_CPU", "y");
        needs("HOTPLUG_CPU", "SMP");
        if (!isOn("SMP")) {
            force("NR_CPUS", "1", "CONFIG_SMP is off");
        } else if (isOn("MAXSMP")) {
            values.putIfAbsent(PREFIX + "NR_CPUS", String.valueOf(KernelParams.MAX_CPUS));
        }
    }

    private void resolveFlavours() {
        follows("PREEMPT_RCU", preemptible, "CONFIG_PREEMPT");
        follows("PREEMPTION", preemptible || isOn("PREEMPT_LAZY"), "CONFIG_PREEMPT");
        boolean tree = isOn("SMP") || preemptible;
        for (String name : List.of("TREE_RCU", "TREE_SRCU", "RCU_STALL_COMMON", "TINY_RCU", "TINY_SRCU")) {
            follows(name, name.startsWith("TINY") != tree, "CONFIG_SMP and CONFIG_PREEMPT");
        }
        selects("NO_HZ_FULL", "RCU_NOCB_CPU");
        needs("RCU_NOCB_CPU", "TREE_RCU");
        needs("RCU_NOCB_CPU_DEFAULT_ALL", "RCU_NOCB_CPU");
        needs("RCU_LAZY", "RCU_NOCB_CPU");
        if (isOn("PREEMPT_RT")) {
            values.putIfAbsent(PREFIX + "RCU_BOOST", "y");
        }
        needs("RCU_BOOST", "PREEMPT_RCU");
        for (String flavour : List.of("TASKS_RCU", "TASKS_RUDE_RCU", "TASKS_TRACE_RCU")) {
            selects("FORCE_" + flavour, flavour);
        }
    }

    private void resolveDebugging() {
        follows("PROVE_RCU", isOn("PROVE_LOCKING"), "CONFIG_PROVE_LOCKING");
        needs("PROVE_RCU_LIST", "PROVE_RCU");
        selects("PROVE_LOCKING", "DEBUG_LOCK_ALLOC");
        for (String counter : List.of("PREEMPT", "PREEMPT_LAZY", "PREEMPT_RT", "PROVE_LOCKING", "DEBUG_ATOMIC_SLEEP")) {
            selects(counter, "PREEMPT_COUNT");
        }
        // In Linux this only opens a menu, so it need not be asked for.
        if (isOn("DEBUG_OBJECTS_RCU_HEAD")) {
            values.putIfAbsent(PREFIX + "DEBUG_OBJECTS", "y");
        }
        needs("DEBUG_OBJECTS_RCU_HEAD", "DEBUG_OBJECTS");
    }

    private void needs(String name, String dependency) {
        if (isOn(name) && !isOn(dependency)) {
            force(name, "n", "it needs " + PREFIX + dependency);
        }
    }

    private void selects(String selector, String name) {
        if (isOn(selector)) {
            force(name, "y", PREFIX + selector + " selects it");
        }
    }

    private void follows(String name, boolean on, String causes) {
        force(name, on ? "y" : "n", "it follows from " + causes);
    }

    private void force(String name, String value, String reason) {
        if (!value.equals(values.put(PREFIX + name, value))) {
            reasons.put(PREFIX + name, reason);
        }
    }

    private void set(String name, boolean on) {
        values.put(PREFIX + name, on ? "y" : "n");
    }

    private boolean isOn(String name) {
        return valueOf(PREFIX + name).equals("y");
    }
}
