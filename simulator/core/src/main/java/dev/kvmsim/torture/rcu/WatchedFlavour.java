package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.ForwardingFlavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TestbedParams;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The oracle for RCU. It stands between the test and the flavour, and checks that no grace period ends before a reader
 * that began before it, that every callback runs once, and that a barrier waits for every earlier callback.
 */
final class WatchedFlavour extends ForwardingFlavour {
    private static final String TOO_SHORT = "a grace period ended before a reader that began before it";

    private record Cookie<C>(C inner, Ledger.Entry request) {}

    private final Kernel kernel;
    private final Oracle oracle;
    private final DeadlineClock deadlineClock;
    private final List<Polling<?>> pollings;

    private final Ledger readers = new Ledger();
    private final Ledger waits = new Ledger();
    private final Ledger callbacks = new Ledger();
    private final Ledger lazyCallbacks = new Ledger();

    /** A barrier owes a wait only for the calls that its caller is ordered after, and has no such ordering of its own. */
    private final Channel queuing;

    private final @Nullable OrderingCheck readerData;
    private final @Nullable OrderingCheck callbackData;
    private final @Nullable UpdateOrdering updateData;
    private final @Nullable SlowGracePeriods slow;
    private long serial;
    private long latestRequest;
    private long requestsBegun;
    private long requestsEnded;

    WatchedFlavour(Testbed testbed, Flavour inner) {
        super(inner);
        kernel = testbed.kernel();
        oracle = testbed.oracle();
        deadlineClock = testbed.deadlineClock();
        queuing = new Channel(kernel.machine());
        boolean ordering = kernel.settings().get(TestbedParams.CHECK_ORDERING);
        readerData = !ordering
                ? null
                : new OrderingCheck(
                        kernel.machine(),
                        oracle,
                        "reader.data",
                        "too-short-gp",
                        "a grace period did not order a reader's store");
        callbackData = !ordering
                ? null
                : new OrderingCheck(
                        kernel.machine(),
                        oracle,
                        "callback.data",
                        "barrier",
                        "a barrier did not order a callback's store");
        updateData = ordering ? new UpdateOrdering(kernel.machine(), oracle) : null;
        slow = kernel.settings().get(TestbedParams.WHOLE_API) ? new SlowGracePeriods(kernel.machine()) : null;
        pollings = super.pollings().stream().<Polling<?>>map(this::watch).toList();
    }

    /** Call it before taking any protection, and hand the result to {@link #beginRead}. */
    long approachRead() {
        oracle.listener().entering();
        return kernel.machine().steps();
    }

    /** Call it once the section protects, and {@link #endRead} before it stops protecting. */
    Ledger.Entry beginRead(String context, long approach) {
        return readers.open(witnessed(entry(context).readingSince(approach)));
    }

    /** Looks for the stores that the latest requests were made after, and returns whether it missed one. */
    boolean missesAnUpdate(Ledger.Entry section) {
        return updateData != null && updateData.read(section);
    }

    /** Ends a section, and then drops its protection. */
    void endRead(Ledger.Entry section, Protection protection) {
        if (readerData != null && latestRequest > section.serial) {
            readerData.write(section);
        }
        section.close();
        oracle.listener().ended(section);
        protection.end();
        oracle.listener().left();
    }

    /** Runs {@code body} in a plain section of its own. */
    void inReader(String context, Runnable body) {
        Protection protection = new Protection(kernel, this, false);
        long approach = approachRead();
        protection.begin();
        Ledger.Entry section = beginRead(context, approach);
        body.run();
        endRead(section, protection);
    }

    /** The running reader has seen for itself that a grace period did not wait for it. */
    void noteOutlasted(Ledger.Entry section, String evidence) {
        oracle.blame(section);
        oracle.report("too-short-gp", TOO_SHORT, "the reader: " + section + ", and still inside", "it saw " + evidence);
        kernel.console().alarm();
    }

    private Ledger.Entry witnessed(Ledger.Entry entry) {
        oracle.listener().began(entry);
        return entry;
    }

    private Ledger.Entry entry(String what) {
        return new Ledger.Entry(++serial, what, kernel, deadlineClock.now());
    }

    private Ledger.Entry request(Ledger ledger, String what) {
        requestsBegun++;
        latestRequest = serial + 1;
        return ledger.open(witnessed(entry(what)));
    }

    /** Makes the store that the request's grace period is to order. */
    private Ledger.Entry afterUpdate(Ledger.Entry request) {
        if (updateData != null) {
            updateData.write(request);
        }
        return request;
    }

    private void end(Ledger.Entry request) {
        if (request.close()) {
            requestsEnded++;
            if (slow != null) {
                slow.noteRequest(kernel.machine().now() - request.time);
            }
            oracle.listener().ended(request);
        }
    }

    @Override
    public void synchronize() {
        awaitGracePeriod("synchronize", super::synchronize);
    }

    @Override
    public void synchronizeExpedited() {
        awaitGracePeriod("expedited synchronize", super::synchronizeExpedited);
    }

    @Override
    public List<Runnable> otherWaits() {
        return super.otherWaits().stream()
                .<Runnable>map(wait -> () -> awaitGracePeriod("synchronize", wait))
                .toList();
    }

    private void awaitGracePeriod(String what, Runnable wait) {
        Runnable ended = beginWait(what);
        wait.run();
        ended.run();
    }

    /** Notes that something now needs a grace period, and returns what to run when it claims to have had one. */
    Runnable beginWait(String what) {
        Ledger.Entry request = afterUpdate(request(waits, what));
        return () -> {
            checkReaders(request);
            end(request);
        };
    }

    @Override
    public void call(Callback callback) {
        Ledger.Entry request = afterUpdate(request(callbacks, "callback"));
        super.call(watch(callback, request));
        noteQueued(request);
    }

    @Override
    public void callLazily(Callback callback) {
        Ledger.Entry request = afterUpdate(request(lazyCallbacks, "lazy callback"));
        super.callLazily(watch(callback, request));
        noteQueued(request);
    }

    private void noteQueued(Ledger.Entry request) {
        queuing.publish();
        request.queuedAt = serial;
    }

    private Callback watch(Callback callback, Ledger.Entry request) {
        return new Callback(callback.name(), () -> {
            if (!request.isOpen()) {
                oracle.blame(request);
                oracle.report("callback", "a callback ran twice", request + ", for " + callback.name());
            }
            checkReaders(request);
            callback.invoke();
            if (callbackData != null) {
                callbackData.write(request);
            }
            end(request);
        });
    }

    @Override
    public void barrier() {
        Ledger.Entry request = request(waits, "barrier");
        queuing.receive();
        super.barrier();
        for (Ledger ledger : List.of(callbacks, lazyCallbacks)) {
            Ledger.Entry missed = ledger.queuedBefore(request);
            if (missed != null) {
                oracle.blame(missed, request);
                oracle.report(
                        "barrier",
                        "a barrier returned before an earlier callback had run",
                        "it began as " + request,
                        "it missed the " + missed);
            }
        }
        if (callbackData != null) {
            callbackData.check(request, callback -> callback.queuedAt < request.serial);
        }
        end(request);
    }

    private void checkReaders(Ledger.Entry request) {
        Ledger.Entry reader = readers.before(request);
        if (reader != null) {
            oracle.blame(reader, request);
            oracle.report(
                    "too-short-gp",
                    TOO_SHORT,
                    "the reader: " + reader + ", and still inside",
                    "the grace period: " + request + ", and just ended");
        } else if (readerData != null && updateData != null) {
            updateData.granted(request);
            readerData.check(request, section -> section.serial < request.serial);
        }
    }

    @Override
    public List<Polling<?>> pollings() {
        return pollings;
    }

    private <C> Polling<Cookie<C>> watch(Polling<C> inner) {
        String what = inner.form().name().toLowerCase(Locale.ROOT).replace('_', ' ') + " cookie";
        return new Polling<>() {
            @Override
            public Form form() {
                return inner.form();
            }

            @Override
            public Cookie<C> snapshot() {
                Ledger.Entry request = witnessed(entry(what));
                latestRequest = request.serial;
                afterUpdate(request);
                return new Cookie<>(inner.snapshot(), request);
            }

            @Override
            public Cookie<C> start() {
                Ledger.Entry request = afterUpdate(request(waits, what));
                return new Cookie<>(inner.start(), request);
            }

            @Override
            public boolean hasExpired(Cookie<C> cookie) {
                boolean expired = inner.hasExpired(cookie.inner());
                if (expired) {
                    checkReaders(cookie.request());
                    end(cookie.request());
                }
                return expired;
            }

            @Override
            public void waitUnlessExpired(Cookie<C> cookie) {
                Ledger.Entry wait = request(waits, "wait for a " + what);
                inner.waitUnlessExpired(cookie.inner());
                checkReaders(cookie.request());
                end(cookie.request());
                end(wait);
            }
        };
    }

    /** The length of a read that is now due because grace periods are slow, or 0. */
    long takeSlowRead() {
        return slow == null ? 0 : slow.takeRead();
    }

    long requestsBegun() {
        return requestsBegun;
    }

    long requestsEnded() {
        return requestsEnded;
    }

    boolean hasReaders() {
        return readers.oldest() != null;
    }

    boolean hasWaiters() {
        return waits.oldest() != null;
    }

    /** The oldest wait or callback that has not ended, leaving lazy callbacks aside. */
    Ledger.@Nullable Entry oldestUrgent() {
        Ledger.Entry wait = waits.oldest();
        Ledger.Entry callback = wait == null ? callbacks.oldest() : callbacks.before(wait);
        return callback != null ? callback : wait;
    }

    Ledger.@Nullable Entry oldestLazy() {
        return lazyCallbacks.oldest();
    }
}
