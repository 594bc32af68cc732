package dev.kvmsim.linux.build;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** On a real tree, with the bundled architecture. */
class RealKconfigTest {
    @BeforeEach
    void requireTheTree() {
        TestKernels.source();
    }

    private static KernelConfig configure(String... options) {
        try (KernelBuilder builder = TestKernels.open(List.of())) {
            return builder.configure(Map.of("T", List.of(options))).get("T");
        }
    }

    @Test
    void theLastChoiceWinsAndRcusOwnOptionsTakeTheirDefaults() {
        KernelConfig config =
                configure("CONFIG_PREEMPT_NONE=y", "CONFIG_PREEMPT=y", "CONFIG_RCU_EXPERT=y", "CONFIG_PARAVIRT=y");
        assertThat(config.values())
                .containsEntry("CONFIG_PREEMPT_RCU", "y")
                .containsEntry("CONFIG_RCU_TRACE", "y")
                .doesNotContainKeys("CONFIG_PREEMPT_NONE", "CONFIG_PARAVIRT", "CONFIG_SECTION_MISMATCH_WARN_ONLY");
        assertThat(config.declared())
                .contains("CONFIG_RCU_BOOST", "CONFIG_SECTION_MISMATCH_WARN_ONLY")
                .doesNotContain("CONFIG_PARAVIRT");
        assertThat(config.headers().get("autoconf.h")).contains("#define CONFIG_RCU_TRACE 1");
    }

    @Test
    void anotherTickRateIsRefused() {
        assertThatThrownBy(() -> configure("CONFIG_HZ_250=y"))
                .isInstanceOf(BuildRefused.class)
                .hasMessageStartingWith("CONFIG_HZ=250: ");
    }
}
