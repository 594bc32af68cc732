package dev.kvmsim.linux;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Tasks;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.linux.stage.Threads;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.Sequence;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** One form of a flavour's polled interface in the C. */
final class LinuxPolling implements Polling<LinuxPolling.Cookie> {
    static final class Cookie {
        private final long bits;

        /** Under {@link Remedy#ASK_AGAIN}: a cookie of the {@link #witness} form, from just before the latest request. */
        private @Nullable Long request;

        /** Whether {@link Remedy#SNAP_GLOBAL_SEQUENCE} has made it later than the C did. */
        private boolean raised;

        private Cookie(long bits) {
            this.bits = bits;
        }
    }

    private final Threads threads;
    private final Tasks tasks;
    private final Form form;
    private final Entry snapshot;
    private final Entry start;
    private final Entry expired;
    private final Entry wait;

    /** The form whose cookies follow the grace periods that this one asks for, if that is another. */
    private final @Nullable LinuxPolling witness;

    /** Under {@link Remedy#SNAP_GLOBAL_SEQUENCE}: what reads that number. */
    private final @Nullable Entry globalSequence;

    /** Under {@link Remedy#REPEAT_OVERTAKEN}: what makes the starts. */
    private final @Nullable OverlappingStarts starts;

    private final Entry smallSnapshot;

    LinuxPolling(LinuxFlavour flavour, Form form) {
        this(flavour, form, witnessOf(flavour, form));
    }

    private LinuxPolling(LinuxFlavour flavour, Form form, @Nullable LinuxPolling witness) {
        this.form = form;
        this.witness = witness;
        threads = flavour.threads;
        tasks = flavour.stage.kernel().tasks();
        boolean full = form == Form.FULL_STATE || form == Form.FULL_STATE_EXPEDITED;
        globalSequence =
                full && flavour.stage.places().has("get_state_synchronize_rcu_full", Remedy.SNAP_GLOBAL_SEQUENCE)
                        ? flavour.find("sequence")
                        : null;
        boolean expedited = form == Form.EXPEDITED || form == Form.FULL_STATE_EXPEDITED;
        starts =
                expedited && flavour.stage.places().has("start_poll_synchronize_rcu_expedited", Remedy.REPEAT_OVERTAKEN)
                        ? flavour.expeditedStarts
                        : null;
        smallSnapshot = flavour.entry(operation(Form.NORMAL, "snapshot"));
        snapshot = flavour.entry(operation(form, "snapshot"));
        start = flavour.entry(operation(form, "start"));
        expired = flavour.entry(operation(form, "expired"));
        wait = flavour.entry(operation(form, "wait"));
    }

    static String operation(Form form, String step) {
        return form.name().toLowerCase(Locale.ROOT) + "_" + step;
    }

    private static @Nullable LinuxPolling witnessOf(LinuxFlavour flavour, Form form) {
        if (flavour.find(operation(Form.FULL_STATE, "start")) == null) {
            return null;
        }
        if (form == Form.NORMAL && flavour.stage.places().has("start_poll_synchronize_rcu", Remedy.ASK_AGAIN)) {
            return new LinuxPolling(flavour, Form.FULL_STATE, null);
        }
        return form == Form.FULL_STATE_EXPEDITED
                        && flavour.stage.places().has("start_poll_synchronize_rcu_expedited_full", Remedy.ASK_AGAIN)
                ? new LinuxPolling(flavour, Form.EXPEDITED, null)
                : null;
    }

    @Override
    public Form form() {
        return form;
    }

    @Override
    public Cookie snapshot() {
        return take(snapshot);
    }

    @Override
    public Cookie start() {
        Long request = noteRequest();
        Cookie cookie = takeStarted();
        cookie.request = request;
        return cookie;
    }

    private Cookie takeStarted() {
        return starts == null
                ? take(start)
                : starts.start(() -> take(start), () -> threads.callAside(smallSnapshot, 0, 0, 0));
    }

    /** The low half of a full cookie is for normal grace periods. */
    private Cookie take(Entry entry) {
        if (globalSequence == null) {
            return new Cookie(threads.call(entry));
        }
        // It is loaded as a mended kernel does, after a snapshot's barrier. A fresher value might not be what a start
        // asks for.
        threads.call(snapshot);
        int least = (int) Sequence.targetAfter(threads.call(globalSequence));
        long bits = threads.call(entry);
        if ((int) bits - least >= 0) {
            return new Cookie(bits);
        }
        Cookie cookie = new Cookie((bits & (-1L << Integer.SIZE)) | Integer.toUnsignedLong(least));
        cookie.raised = true;
        return cookie;
    }

    /** While the root lags, the C takes a raised cookie for so old a one that it has wrapped. */
    private boolean isAheadOfRoot(Cookie cookie) {
        return cookie.raised
                && (int) cookie.bits - (int) threads.callAside(requireNonNull(globalSequence), 0, 0, 0) > Sequence.STEP;
    }

    /** The workaround looks from outside the memory model, so that it adds no barrier that could hide a missing one. */
    private @Nullable Long noteRequest() {
        return witness == null ? null : threads.callAside(witness.snapshot, 0, 0, 0);
    }

    private boolean isSeenExpired(long bits) {
        return threads.callAside(expired, bits, 0, 0) != 0;
    }

    @Override
    public boolean hasExpired(Cookie cookie) {
        if (isAheadOfRoot(cookie)) {
            return false;
        }
        if (threads.call(expired, cookie.bits) != 0) {
            return true;
        }
        Long request = cookie.request;
        if (witness != null && request != null && witness.isSeenExpired(request) && !isSeenExpired(cookie.bits)) {
            cookie.request = noteRequest();
            takeStarted();
        }
        return false;
    }

    @Override
    public void waitUnlessExpired(Cookie cookie) {
        while (isAheadOfRoot(cookie)) {
            tasks.sleepJiffies(1);
        }
        threads.call(wait, cookie.bits);
    }
}
