package dev.kvmsim.bench.mutants;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("long") // The benchmark is not part of the quick build.
class MutantsTest {
    private static final Set<Integer> ALL = IntStream.range(1, 100).boxed().collect(Collectors.toSet());

    private static String function(String name, String... lines) {
        return "static void " + name + "(struct thing *t)\n{\n\t" + String.join("\n\t", lines) + "\n}\n";
    }

    private static List<String> mutated(String... lines) {
        String text = function("work", lines);
        return Mutants.of("a.c", text, ALL).stream()
                .map(mutant -> mutant.applyTo(text))
                .peek(changed -> assertThat(changed).hasLineCount(lines.length + 3))
                .map(changed -> changed.replaceAll("(?s).*?\\{\n(.*)\n}\n", "$1")
                        .replaceAll("\\s+", " ")
                        .strip())
                .toList();
    }

    @Test
    void statementsAreDeletedWholeAndDeclarationsAreNot() {
        assertThat(mutated("int n = 1;", "poke(t,", "     n);")).containsExactly("int n = 1; ;");
    }

    @Test
    void conditionsAreNegatedWhole() {
        assertThat(mutated("if (t->a && /* ) */", "    ready(t))", "\treturn 1;"))
                .containsExactly("if (!(t->a && /* ) */ ready(t))) return 1;");
    }

    @Test
    void orderingsAreWeakened() {
        assertThat(mutated("smp_mb();")).containsExactly("barrier();");
        assertThat(mutated("return smp_load_acquire(&t->a);")).containsExactly("return READ_ONCE(*(&t->a));");
        assertThat(mutated("smp_store_release(&t->a, 1);")).containsExactly("WRITE_ONCE(*(&t->a), 1);", ";");
        assertThat(mutated("return xchg(&t->a, 1);")).containsExactly("return xchg_relaxed(&t->a, 1);");
    }

    @Test
    void printingPlainLockingAndLinesThatAreNotCompiledAreLeftOut() {
        assertThat(mutated("raw_spin_lock(&t->lock);", "if (t->a)", "\tpr_info(\"a;\");", "WARN_ON(t->b);"))
                .isEmpty();
        assertThat(Mutants.of("a.c", function("show_thing", "t->a = 1;"), ALL)).isEmpty();
        assertThat(Mutants.of("a.c", function("work", "t->a = 1;"), Set.of(1))).isEmpty();
    }
}
