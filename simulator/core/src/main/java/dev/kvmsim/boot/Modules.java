package dev.kvmsim.boot;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.init.Command;
import dev.kvmsim.boot.init.ModuleLoader;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TortureModule;
import dev.kvmsim.torture.lock.LockTorture;
import dev.kvmsim.torture.lock.LockType;
import dev.kvmsim.torture.rcu.RcuTorture;
import dev.kvmsim.torture.scale.RcuScale;
import dev.kvmsim.torture.scale.ScaleParams;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The tests that a guest will run, one after another. What they test is built before the boot, as Linux builds it in. */
public final class Modules implements ModuleLoader {
    private record Prepared(Suite suite, Settings settings, ModuleText text, Supplier<TortureModule> build) {}

    private final GuestSpec spec;
    private final Testbed testbed;
    private final Kernel kernel;
    private final Algorithms algorithms;
    private final Flavours flavours;
    private final boolean builtIn;
    private final Map<String, Flavour> built = new TreeMap<>();

    /** The loaded one, if there is one, and then those to come. */
    private final Deque<Prepared> queue = new ArrayDeque<>();

    private @Nullable TortureModule running;
    private long shutdownAt = Nanos.NEVER;
    private boolean toldOfFailure;

    Modules(GuestSpec spec, Testbed testbed, Algorithms algorithms) {
        this.spec = spec;
        this.testbed = testbed;
        this.algorithms = algorithms;
        kernel = testbed.kernel();
        flavours = new Flavours(kernel, algorithms);
        builtIn = spec.init().loads().isEmpty();
    }

    /** Call it before the boot. It may throw {@link Plugin.Unbuildable}. */
    void prepare() {
        if (builtIn) {
            prepare(spec.suite(), spec.settings());
        }
        spec.init().loads().forEach(load -> prepare(Suite.loadedBy(load), settingsOf(spec, load)));
    }

    /** As with the real {@code modprobe}, boot parameters apply unless the command overrides them. */
    public static Settings settingsOf(GuestSpec spec, Command.Modprobe load) {
        Map<String, String> given = new TreeMap<>(spec.settings().given());
        for (Suite other : Suite.values()) {
            given.keySet().removeIf(name -> other != Suite.loadedBy(load) && name.startsWith(other.module() + "."));
        }
        given.remove(spec.suite().duration().name()); // That limits the run, and not each of its tests.
        if (Suite.loadedBy(load) == Suite.RCUSCALE) {
            given.putIfAbsent("rcuscale.shutdown", "0");
        }
        given.putAll(load.parameters());
        return new Settings(given);
    }

    private void prepare(Suite suite, Settings settings) {
        ModuleText text = new ModuleText(suite.module());
        Optional<TortureModule> own = algorithms.ownTest(testbed, suite);
        if (own.isPresent()) {
            queue.add(new Prepared(suite, settings, text, own::get));
            return;
        }
        Supplier<TortureModule> build = switch (suite) {
            case RCU -> {
                String type = settings.text(suite.type());
                Flavour flavour = flavour(type, text);
                yield () -> new RcuTorture(testbed, type, flavour, algorithms.system());
            }
            case LOCK -> {
                Flavour.Asynchronous rcu = (Flavour.Asynchronous) flavour("rcu", text);
                LockType type = algorithms.locks(lockType(spec.plugin(), settings));
                yield () -> new LockTorture(testbed, type, rcu);
            }
            case RCUSCALE -> {
                Flavour flavour = flavour(ScaleParams.type(settings), text);
                yield () -> new RcuScale(testbed, flavour, algorithms.system());
            }
        };
        queue.add(new Prepared(suite, settings, text, build));
    }

    public static LockType lockType(Plugin plugin, Settings settings) {
        String name = settings.text(Suite.LOCK.type());
        return plugin.types(Suite.LOCK).contains(name) ? plugin.lock(name) : LockType.chosenBy(settings);
    }

    private Flavour flavour(String type, ModuleText text) {
        List<String> own = spec.plugin().types(Suite.RCU);
        Flavour flavour = built.computeIfAbsent(
                type, name -> own.contains(name) ? spec.plugin().flavour(name, kernel) : flavours.build(name));
        return algorithms.watch(type, builtIn ? flavour : text.guard(flavour));
    }

    /** Starts the test, unless a script is to load it. */
    void startBuiltIn() {
        if (builtIn) {
            start();
        }
    }

    @Override
    public void load(Command.Modprobe command) {
        Prepared next = queue.getFirst();
        long nanos = next.settings().get(next.suite().duration());
        shutdownAt = nanos > 0 ? kernel.machine().now() + nanos : Nanos.NEVER;
        start();
    }

    private void start() {
        kernel.setSettings(queue.getFirst().settings());
        TortureModule module = queue.getFirst().build().get();
        running = module;
        module.start();
    }

    @Override
    public void unload() {
        if (testbed.shutdown().isAfterFailure() && !toldOfFailure) {
            toldOfFailure = true;
            kernel.console().print("kvm-sim: stopping the test early, as it has failed");
        }
        List<String> missed = spec.settings().get(Strategies.AIM).stream()
                .filter(name -> !kernel.machine().hasSite(name))
                .toList();
        if (!missed.isEmpty()) {
            kernel.console()
                    .print(
                            "kvm-sim: kvmsim.aim had no effect at %s, where no access was made",
                            String.join(",", missed));
        }
        TortureModule module = requireNonNull(running);
        module.stop();
        module.report();
        running = null;
        shutdownAt = Nanos.NEVER;
        queue.remove().text().free();
    }

    @Nullable
    TortureModule running() {
        return running;
    }

    @Override
    public boolean isLoaded() {
        return running != null;
    }

    @Override
    public long shutdownAt() {
        return shutdownAt;
    }

    @Override
    public Optional<String> parameter(String name) {
        return Parameters.find(name)
                .filter(param ->
                        isLoaded() && name.startsWith(queue.getFirst().suite().module() + "."))
                .map(param -> show(spec.plugin().widen(param)));
    }

    private <T> String show(Param<T> param) {
        return param.type().format(kernel.settings().get(param));
    }

    @Override
    public void setRunnable(boolean runnable) {
        Parameters.find(queue.getFirst().suite().module() + ".torture_runnable")
                .ifPresent(param -> kernel.setSettings(kernel.settings().with(param, runnable ? "1" : "0")));
        requireNonNull(running).setRunnable(runnable);
    }
}
