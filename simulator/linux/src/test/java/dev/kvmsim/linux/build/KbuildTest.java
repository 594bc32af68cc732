package dev.kvmsim.linux.build;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KbuildTest {
    @Test
    void conditionsCompositesAndSubdirectoriesAreFollowed(@TempDir Path tree) throws IOException {
        TinyTree.write(tree.resolve("rcu/Makefile"), """
                obj-y := plain.o \\
                \tcontinued.o # comment.o
                obj-$(CONFIG_ON) += on.o whole.o below/
                obj-$(CONFIG_OFF) += off.o
                whole-y := part.o
                whole-$(CONFIG_OFF) += spare.o
                ifeq ($(CONFIG_OFF),y)
                ifdef CONFIG_ON
                obj-y += nested.o
                endif
                else ifndef CONFIG_OFF
                obj-y += chosen.o
                else
                obj-y += last.o
                endif
                """);
        TinyTree.write(tree.resolve("rcu/below/Makefile"), "obj-y += deep-down.o\n");
        KernelConfig config = new KernelConfig("", Map.of("CONFIG_ON", "y"), Set.of(), Set.of(), Map.of());
        assertThat(Kbuild.sources(new Layout(tree, Map.of()), "rcu", config))
                .map(source -> source.name() + " " + source.module())
                .containsExactly(
                        "rcu/plain.c plain",
                        "rcu/continued.c continued",
                        "rcu/on.c on",
                        "rcu/part.c whole",
                        "rcu/below/deep-down.c deep_down",
                        "rcu/chosen.c chosen");
    }
}
