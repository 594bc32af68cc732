package dev.kvmsim.plugin;

import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.ParamType;
import dev.kvmsim.locks.Lock;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.torture.lock.LockType;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A plugin that has been compiled and vetted. None of its code runs until a guest builds one of its types. */
public final class UserPlugin implements Plugin {
    private final PluginFile file;
    private final Map<String, byte[]> classes = new TreeMap<>();
    private final List<Algorithm> algorithms = new ArrayList<>();

    /** Throws {@link CompileErrors} or {@link BadInput}, which call the file {@code shownAs}. */
    public UserPlugin(PluginFile file, String shownAs) {
        this.file = file;
        String source = file.source();
        Map<String, byte[]> given =
                source != null ? Javac.compile(file.name(), source, shownAs) : Jar.classes(file.bytes(), shownAs);
        given.forEach((name, bytes) -> classes.put(name, PluginVerifier.vet(name, bytes, shownAs)));
        discover(shownAs);
        checkNames(shownAs);
    }

    private void discover(String shownAs) {
        ClassLoader loader = new PluginLoader(classes);
        String main = Algorithm.typeOf(file.name().replaceFirst("\\.[a-z]+$", ""));
        for (String name : classes.keySet()) {
            try {
                Class<?> candidate = loader.loadClass(name);
                Optional<Algorithm> algorithm = Algorithm.of(candidate);
                algorithm.ifPresent(algorithms::add);
                // Another class would be tested in its place, and the verdict taken for this one's.
                if (algorithm.isEmpty()
                        && Algorithm.typeOf(name).equals(main)
                        && Algorithm.isImplementation(candidate)) {
                    throw new BadInput(
                            shownAs,
                            name + " needs a constructor that takes (Kernel), (Kernel, String) or nothing;"
                                    + " if it is only a base for others, make it abstract");
                }
            } catch (ClassNotFoundException | LinkageError | SecurityException e) {
                throw new BadInput(shownAs, name + " cannot be loaded: " + e);
            }
        }
        if (algorithms.isEmpty()) {
            throw new BadInput(
                    shownAs,
                    "has no class that implements " + Flavour.class.getName() + " or " + Lock.class.getName()
                            + " and has a constructor that takes a Kernel");
        }
        algorithms.sort(Comparator.comparing(algorithm -> !algorithm.type().equals(main)));
    }

    private void checkNames(String shownAs) {
        for (Algorithm algorithm : algorithms) {
            Suite suite = algorithm.isLock() ? Suite.LOCK : Suite.RCU;
            boolean builtIn = suite.type().type() instanceof ParamType.Choice choice
                    && choice.names().contains(algorithm.type());
            if (builtIn || !named(algorithm.type()).equals(algorithm)) {
                throw new BadInput(
                        shownAs,
                        algorithm.className() + " would be the torture_type " + algorithm.type()
                                + ", which is taken; rename the class");
            }
        }
    }

    private Algorithm named(String type) {
        return algorithms.stream()
                .filter(algorithm -> algorithm.type().equals(type))
                .findFirst()
                .orElseThrow();
    }

    public PluginFile file() {
        return file;
    }

    /** The class that has the file's name comes first. */
    @Override
    public List<String> types(Suite suite) {
        return algorithms.stream()
                .filter(algorithm -> algorithm.isLock() == (suite == Suite.LOCK))
                .map(Algorithm::type)
                .toList();
    }

    @Override
    public boolean isSynchronous(String type) {
        return types(Suite.RCU).contains(type) && !named(type).hasCallbacks();
    }

    @Override
    public Flavour flavour(String type, Kernel kernel) {
        try {
            return (Flavour) build(type, kernel, type);
        } catch (Throwable e) {
            // The frames beyond are the host's, as no task runs yet.
            e.setStackTrace(Stream.of(e.getStackTrace())
                    .takeWhile(frame -> !frame.getClassName().equals(Algorithm.class.getName()))
                    .toArray(StackTraceElement[]::new));
            throw new Unbuildable(e);
        }
    }

    @Override
    public LockType lock(String type) {
        return new LockType(
                type,
                (kernel, name, rcu) -> (Lock) build(type, kernel, name),
                named(type).isShared() ? Set.of(LockType.Trait.SHARED) : Set.of());
    }

    private Object build(String type, Kernel kernel, String name) {
        return named(type).build(PluginLoader.of(kernel, classes), kernel, name);
    }
}
