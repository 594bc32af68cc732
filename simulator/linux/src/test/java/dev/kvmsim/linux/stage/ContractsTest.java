package dev.kvmsim.linux.stage;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/** Runs the tests of src/test/c/contracts: each service does what Linux documents for it. */
class ContractsTest {
    /** Enough for a reordering to show. Seeds differ in how weak their memory is. */
    private static final int RACE_SEEDS = 30;

    @TestFactory
    Stream<DynamicTest> servicesKeepTheirContracts() {
        return contracts(ContractKernel.preemptible(), 1);
    }

    @Tag("long")
    @TestFactory
    Stream<DynamicTest> servicesKeepTheirContractsOnManySeeds() {
        return contracts(ContractKernel.preemptible(), 10);
    }

    @Tag("long")
    @TestFactory
    Stream<DynamicTest> servicesKeepTheirContractsWithoutPreemptionOrTheTick() {
        return contracts(ContractKernel.tickless(), 10);
    }

    @Tag("long")
    @TestFactory
    Stream<DynamicTest> servicesOrderWhatLinuxPromises() {
        ContractKernel kernel = ContractKernel.tickless();
        return each(
                kernel,
                "ordered_",
                test -> LongStream.range(0, RACE_SEEDS)
                        .forEach(seed -> assertEquals(0, kernel.run(test, seed), test + " with seed " + seed)));
    }

    /** These are also the controls, which show that the races above can fail. */
    @Tag("long")
    @TestFactory
    Stream<DynamicTest> servicesOrderNoMore() {
        ContractKernel kernel = ContractKernel.tickless();
        return each(
                kernel,
                "unordered_",
                test -> assertTrue(
                        LongStream.range(0, RACE_SEEDS).anyMatch(seed -> kernel.run(test, seed) > 0),
                        test + " was never reordered"));
    }

    private static Stream<DynamicTest> contracts(ContractKernel kernel, int seeds) {
        return each(kernel, "contract_", test -> LongStream.range(0, seeds).forEach(seed -> kernel.run(test, seed)));
    }

    private static Stream<DynamicTest> each(ContractKernel kernel, String prefix, Consumer<String> check) {
        return kernel.tests(prefix).stream().map(test -> dynamicTest(test, () -> check.accept(test)));
    }
}
