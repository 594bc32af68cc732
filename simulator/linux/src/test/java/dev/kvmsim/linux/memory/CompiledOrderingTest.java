package dev.kvmsim.linux.memory;

import static dev.kvmsim.machine.MemoryModel.SC;
import static dev.kvmsim.machine.MemoryModel.TSO;
import static dev.kvmsim.machine.MemoryModel.WEAK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.MemoryModel;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What compiled C is and is not ordered by. The processes are in ordering.c. */
@Tag("long")
class CompiledOrderingTest {
    private static final int NOT_YET = -1;
    private static final int STALE = 0;
    private static final int FRESH = 1;

    /** The results of the last process. */
    private static Set<Integer> received(MemoryModel model, String... processes) {
        return Race.outcomes(model, processes).stream().map(List::getLast).collect(Collectors.toSet());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "pointer",
                "plain_load",
                "index",
                "wide_arithmetic",
                "exchange",
                "failed_exchange",
                "argument",
                "indirect_call",
                "result",
                "stack",
                "store_read_back",
                "memmove"
            })
    void aLoadIsOrderedAfterTheOneThatGaveItsAddress(String way) {
        assertThat(received(WEAK, "send", "receive_by_" + way)).containsOnly(NOT_YET, FRESH);
    }

    @Test
    void anIndependentLoadPassesTheLoadOfAPointerOnlyOnWeakMemory() {
        assertThat(received(WEAK, "send", "receive_independently")).containsOnly(NOT_YET, STALE, FRESH);
        assertThat(received(TSO, "send", "receive_independently")).containsOnly(NOT_YET, FRESH);
    }

    @ParameterizedTest
    @CsvSource({"WEAK, byte", "WEAK, half", "TSO, byte", "TSO, half"})
    void storeBufferingShowsThroughPartsOfWords(MemoryModel model, String part) {
        assertThat(Race.outcomes(model, part + "_x", part + "_y")).contains(List.of(STALE, STALE));
    }

    @ParameterizedTest
    @CsvSource({"WEAK, fenced_byte", "TSO, fenced_byte", "SC, byte"})
    void aFullBarrierOrSequentialMemoryStopsThat(MemoryModel model, String part) {
        assertThat(Race.outcomes(model, part + "_x", part + "_y"))
                .containsOnly(List.of(STALE, FRESH), List.of(FRESH, STALE), List.of(FRESH, FRESH));
    }

    @Test
    void whatFollowsEverySpinLockDoesNotStandInForItsAcquire() {
        assertThat(received(WEAK, "send", "receive_as_a_lock_without_acquire")).contains(STALE);
    }

    @Test
    void aByteStoreReleasesOnlyIfItIsAskedTo() {
        assertThat(received(WEAK, "send_by_byte", "receive_by_byte")).containsOnly(NOT_YET, FRESH);
        assertThat(received(WEAK, "send_by_relaxed_byte", "receive_by_byte")).contains(STALE);
    }

    @Test
    void aReleaseOutlivesAStoreToTheRestOfItsWord() {
        assertThat(received(WEAK, "send_by_byte", "store_beside", "receive_by_byte"))
                .containsOnly(NOT_YET, FRESH);
        assertThat(received(WEAK, "send_by_byte", "store_beside_and_receive")).containsOnly(NOT_YET, FRESH);
    }

    @ParameterizedTest
    @EnumSource
    void storesToPartsOfAWordNeverLoseEachOther(MemoryModel model) {
        assertThat(Race.outcomes(model, "count_in_byte", "count_in_plain_byte", "count_in_half"))
                .containsOnly(List.of(8, 8, 8));
    }

    @Test
    void oneOfTwoWinsACmpxchgOfAByteWhateverItsNeighboursDo() {
        assertThat(Race.outcomes(WEAK, "claim_byte", "claim_byte", "count_in_byte"))
                .containsOnly(List.of(0, 0xff, 8), List.of(0xff, 0, 8));
    }

    @Test
    void anExchangeOfASignedByteComparesAndChangesOnlyThatByte() {
        assertThat(received(SC, "exchange_signed_byte")).containsOnly(0x1122_8044);
    }

    @Test
    void unalignedAndBulkAccessesKeepToTheirOwnBytes() {
        assertThat(Race.outcomes(WEAK, "count_unaligned", "fill_around_unaligned"))
                .containsOnly(List.of(0x0808_0808, 0x55_5555));
    }
}
