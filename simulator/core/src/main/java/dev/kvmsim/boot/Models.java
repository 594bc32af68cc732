package dev.kvmsim.boot;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import java.util.List;

/** The algorithms that are written in Java. */
final class Models implements Subject {
    @Override
    public String description() {
        return "a model of Linux";
    }

    @Override
    public boolean bringsItsOwnTest() {
        return false;
    }

    @Override
    public boolean parses(String parameter) {
        return false;
    }

    /** They run every test, and the {@code check} package knows their parameters. */
    @Override
    public List<String> check(Suite suite, Settings settings) {
        return List.of();
    }

    @Override
    public List<Param<?>> variable() {
        return Parameters.withSpread();
    }

    @Override
    public Algorithms install(Kernel kernel) {
        return new ModelAlgorithms(kernel);
    }
}
