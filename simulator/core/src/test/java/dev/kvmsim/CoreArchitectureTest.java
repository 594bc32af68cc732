package dev.kvmsim;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noMethods;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Fiber;
import dev.kvmsim.machine.InjectedBug;
import dev.kvmsim.machine.Mutation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CoreArchitectureTest {
    private static final List<String> LAYERS =
            List.of("machine", "kernel", "bugs", "locks", "rcu", "torture", "trace", "boot", "check", "vary");
    private static final JavaClasses CLASSES = new ClassFileImporter().importPath("target/classes");

    @Test
    void aPackageImportsOnlyThoseBeforeIt() {
        for (int i = 0; i < LAYERS.size() - 1; i++) {
            String[] later = LAYERS.stream()
                    .skip(i + 1)
                    .map(layer -> "dev.kvmsim." + layer + "..")
                    .toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAPackage("dev.kvmsim." + LAYERS.get(i) + "..")
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(later)
                    .check(CLASSES);
        }
    }

    @Test
    void coreNeedsNothingButTheJdk() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideOutsideOfPackages("dev.kvmsim..", "java..", "jdk.internal.vm..", "org.jspecify..", "")
                .check(CLASSES);
    }

    @Test
    void onlyFiberTouchesContinuations() {
        noClasses()
                .that()
                .doNotBelongToAnyOf(Fiber.class)
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jdk.internal..")
                .check(CLASSES);
    }

    @Test
    void nothingUsesHostThreadsClocksFilesOrRandomness() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .haveNameMatching(
                        "java\\.lang\\.Thread.*|java\\.util\\.(concurrent|random)\\..*|java\\.(time|nio\\.file|net)\\..*"
                                + "|java\\.util\\.(Random|SplittableRandom|Date|WeakHashMap|IdentityHashMap|UUID)")
                .orShould()
                .callMethodWhere(
                        DescribedPredicate.describe(
                                "reads the host",
                                call -> call.getTarget()
                                        .getFullName()
                                        .matches(
                                                "java\\.lang\\.(System\\.(nanoTime|currentTimeMillis|identityHashCode|getenv|getProperty)|Math\\.random)\\(.*")))
                .check(CLASSES);
    }

    @Test
    void nothingIsSynchronized() throws IOException {
        noMethods().should().haveModifier(JavaModifier.SYNCHRONIZED).check(CLASSES);
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) { // ArchUnit cannot see a block.
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                assertThat(Files.readString(file)).as(file.toString()).doesNotContainPattern("\\bsynchronized\\s*\\(");
            }
        }
    }

    @Test
    void noStaticFieldCanBeReassigned() {
        fields().that().areStatic().should().beFinal().check(CLASSES);
    }

    @Test
    void checkersAndStrategiesCannotSeeTheInjectedBug() {
        noClasses()
                .that()
                .resideInAnyPackage("..torture..", "..strategy..", "..trace..", "..lockdep..", "..race..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Bug.class, InjectedBug.class, Mutation.class)
                .check(CLASSES);
    }
}
