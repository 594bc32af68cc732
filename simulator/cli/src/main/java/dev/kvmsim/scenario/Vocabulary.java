package dev.kvmsim.scenario;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.memory.MemoryParams;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamType;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Tells apart the names that have an effect in one suite, those that have none, and those that are mistyped. */
final class Vocabulary {
    /** Linux's other test modules, whose parameters are no slips of those that we model. */
    private static final Set<String> OTHER_MODULES = Set.of("refscale.", "rcuperf.", "scftorture.");

    /** Types of test that some release of Linux has. */
    private static final Set<String> OTHER_TYPES =
            Set.of("srcu_raw", "srcu_raw_sync", "trivial-preempt", "raw_res_spin_lock", "raw_res_spin_lock_irq");

    private final Suite suite;
    private final Set<String> linuxNames = readLinuxNames();

    Vocabulary(Suite suite) {
        this.suite = suite;
    }

    /** The declaration, unless there is none or it is of a test module that this suite does not load. */
    Optional<Param<?>> find(String name) {
        return isOfAnotherSuite(name) ? Optional.empty() : Parameters.find(name);
    }

    /** Whether kvm-sim's own driver, kernel or allocator reads the parameter when RCU is Linux's C. */
    static boolean isOursUnderLinux(String name) {
        return name.startsWith("kvmsim.")
                || Stream.of(Suite.values()).anyMatch(suite -> name.startsWith(suite.module() + "."))
                || Stream.concat(KernelParams.all().stream(), MemoryParams.all().stream())
                        .anyMatch(param -> param.name().equals(name));
    }

    /** Throws unless the value is one that {@code param} takes. */
    static void checkValue(Param<?> param, Assignment given) {
        if (param.type() instanceof ParamType.Choice choice
                && !choice.names().contains(given.value())
                && OTHER_TYPES.contains(given.value())) {
            throw new BadInput(given.origin(), given + " is not simulated. It takes " + choice.describe());
        }
        if (param.type() instanceof ParamType.Choice choice && !choice.names().contains(given.value())) {
            throw new BadInput(
                    given.origin(),
                    Spelling.unknown(param.name(), given.value(), choice.names()) + " It takes " + choice.describe());
        }
        try {
            param.parse(given.value());
        } catch (BadSetting e) {
            throw new BadInput(given.origin(), String.valueOf(e.getMessage()));
        }
    }

    /**
     * Throws if an undeclared name looks like a mistake. Linux has thousands of options, so most unknown names are
     * taken to be its own; but we know all the parameters of the modules that we model.
     *
     * @param ofAnyRelease whether it may be of a release with parameters that we never saw
     */
    void checkSpelling(Assignment given, boolean ofAnyRelease) {
        String name = given.name();
        if (linuxNames.contains(name)
                || Parameters.find(name).isPresent()
                || OTHER_MODULES.stream().anyMatch(name::startsWith)) {
            return;
        }
        boolean isKconfig = name.startsWith("CONFIG_");
        List<String> valid = Stream.of(
                        Parameters.all().stream().map(Param::name),
                        Kconfig.honouredNames().stream(),
                        linuxNames.stream().sorted())
                .flatMap(names -> names)
                .filter(candidate -> candidate.startsWith("CONFIG_") == isKconfig)
                .sorted((a, b) -> Boolean.compare(isOfAnotherSuite(a), isOfAnotherSuite(b)))
                .toList();
        String module = name.substring(0, name.indexOf('.') + 1);
        boolean ofModelledModule = !module.isEmpty()
                && valid.stream()
                        .filter(candidate -> candidate.contains("."))
                        .anyMatch(candidate ->
                                Spelling.isSlip(module, candidate.substring(0, candidate.indexOf('.') + 1)));
        if ((ofModelledModule && !ofAnyRelease) || valid.stream().anyMatch(other -> Spelling.isSlip(name, other))) {
            throw new BadInput(given.origin(), Spelling.unknown(isKconfig ? "option" : "parameter", name, valid));
        }
    }

    private boolean isOfAnotherSuite(String name) {
        return Stream.of(Suite.values()).anyMatch(other -> other != suite && name.startsWith(other.module() + "."));
    }

    private static Set<String> readLinuxNames() {
        try (InputStream in = Objects.requireNonNull(Vocabulary.class.getResourceAsStream("linux-names.txt"))) {
            return Set.copyOf(
                    new Line(new String(in.readAllBytes(), StandardCharsets.UTF_8), "linux-names.txt").words());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
