package dev.kvmsim;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class CliLayersTest {
    private static final List<String> LAYERS =
            List.of("text", "scenario", "patch", "plugin", "analysis", "run", "report", "command");
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(LAYERS.stream().map(layer -> "dev.kvmsim." + layer).toList());

    private static void forbid(String layer, List<String> others) {
        noClasses()
                .that()
                .resideInAPackage("dev.kvmsim." + layer + "..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(others.stream()
                        .map(other -> "dev.kvmsim." + other + "..")
                        .toArray(String[]::new))
                .check(CLASSES);
    }

    @Test
    void aPackageImportsOnlyThoseBeforeIt() {
        for (int i = 0; i < LAYERS.size() - 1; i++) {
            forbid(LAYERS.get(i), LAYERS.subList(i + 1, LAYERS.size()));
        }
    }

    @Test
    void analysisKnowsNothingOfTheSimulator() {
        forbid("analysis", List.of("scenario", "machine", "kernel", "locks", "rcu", "torture", "boot"));
    }
}
