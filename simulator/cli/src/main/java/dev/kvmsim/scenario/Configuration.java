package dev.kvmsim.scenario;

import java.util.List;
import java.util.Map;

/** What a scenario's Kconfig options come to. */
sealed interface Configuration permits Kconfig, LinuxConfiguration {
    /** By their full names. One that is absent has the default of its declaration. */
    Map<String, String> values();

    /** {@code n} for an option that is not set. */
    String valueOf(String name);

    /** The last assignment to each option. */
    List<Assignment> given();

    /** A sentence for each given option that did not keep its value. */
    List<String> overruled();
}
