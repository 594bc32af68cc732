package dev.kvmsim.run.hunt;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.Outcome;
import dev.kvmsim.boot.Reach;
import dev.kvmsim.run.Attempt;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Makes tries on every slot until one is wanted, the tries run out, or the time does. */
public final class Search {
    /**
     * What one search did.
     *
     * @param tries how many were started, those that were cut short included
     * @param marks how often they reached each coverage mark between them
     * @param orderings the barriers that any of them executed
     */
    public record Result(
            Optional<Attempt.Result> find,
            int tries,
            Duration time,
            long simulatedNanos,
            Map<String, Long> marks,
            SortedSet<String> orderings) {}

    /** Many times what a stuck try takes to reach its last deadline. */
    private static final Duration OVERTIME = Duration.ofSeconds(60);

    private final int slots;
    private volatile boolean interrupted;
    private volatile @Nullable Round round;
    private volatile @Nullable Attempt single;

    public Search(int slots) {
        this.slots = slots;
    }

    /** Ends the search in progress, and every later one at once. Safe from any thread. */
    public void interrupt() {
        interrupted = true;
        Attempt alone = single;
        if (alone != null) {
            alone.interrupt();
        }
        Round current = round;
        if (current != null) {
            current.stop();
        }
    }

    public int slots() {
        return slots;
    }

    public boolean isInterrupted() {
        return interrupted;
    }

    /** Makes one attempt on the caller's thread, which {@link #interrupt} ends too. */
    public Attempt.Result make(Attempt attempt) throws InterruptedException {
        single = attempt;
        if (interrupted) {
            attempt.interrupt();
        }
        try {
            return attempt.run();
        } finally {
            single = null;
        }
    }

    /** Searches. Tries that are running when the budget ends are cut short. */
    public Result run(Plans plans, int mostTries, Predicate<Attempt.Result> wanted, Duration budget)
            throws InterruptedException {
        return run(new Round(plans, mostTries, wanted), budget, Duration.ZERO);
    }

    /** Searches for any find. A try that is in doubt when the budget ends gets time to finish, as it may be about to fail. */
    public Result hunt(Plans plans, Duration budget) throws InterruptedException {
        return run(new Round(plans, Integer.MAX_VALUE, find -> true), budget, OVERTIME);
    }

    private Result run(Round started, Duration budget, Duration overtime) throws InterruptedException {
        round = started;
        if (interrupted) {
            started.stop();
        }
        return started.run(budget, overtime);
    }

    private final class Round {
        private final Plans plans;
        private final int mostTries;
        private final Predicate<Attempt.Result> wanted;
        private final AtomicInteger next = new AtomicInteger();
        private final AtomicInteger tries = new AtomicInteger();
        private final AtomicLong simulatedNanos = new AtomicLong();
        private final Map<String, Long> marks = new ConcurrentHashMap<>();
        private final Set<String> orderings = ConcurrentHashMap.newKeySet();
        private final Set<Attempt> running = ConcurrentHashMap.newKeySet();
        private final AtomicReference<Attempt.@Nullable Result> find = new AtomicReference<>();
        private volatile boolean stopped;
        private volatile boolean expired;

        Round(Plans plans, int mostTries, Predicate<Attempt.Result> wanted) {
            this.plans = plans;
            this.mostTries = mostTries;
            this.wanted = wanted;
        }

        Result run(Duration budget, Duration overtime) throws InterruptedException {
            long start = System.nanoTime();
            CompletableFuture<Void> all = CompletableFuture.allOf(IntStream.range(0, slots)
                    .mapToObj(slot -> CompletableFuture.runAsync(
                            this::serve,
                            Thread.ofPlatform().name("slot-" + slot).daemon()::start))
                    .toArray(CompletableFuture<?>[]::new));
            try {
                if (!endsWithin(all, budget)) {
                    expire();
                    if (!endsWithin(all, overtime)) {
                        stop();
                        all.get();
                    }
                }
            } catch (ExecutionException e) {
                throw new IllegalStateException(e.getCause());
            } finally {
                stop();
            }
            return new Result(
                    Optional.ofNullable(find.get()),
                    tries.get(),
                    Duration.ofNanos(System.nanoTime() - start),
                    simulatedNanos.get(),
                    new TreeMap<>(marks),
                    new TreeSet<>(orderings));
        }

        private static boolean endsWithin(CompletableFuture<Void> all, Duration time)
                throws InterruptedException, ExecutionException {
            try {
                all.get(time.toNanos(), TimeUnit.NANOSECONDS);
                return true;
            } catch (TimeoutException outOfTime) {
                return false;
            }
        }

        private void serve() {
            try {
                for (int number = next.getAndIncrement();
                        !stopped && !expired && number < mostTries;
                        number = next.getAndIncrement()) {
                    make(number);
                }
            } catch (InterruptedException | RuntimeException e) {
                stop();
                throw new IllegalStateException(e);
            }
        }

        private void make(int number) throws InterruptedException {
            AtomicReference<Supplier<Reach>> reach = new AtomicReference<>(() -> Reach.NONE);
            Attempt attempt = new Attempt(plans.plan(number), guest -> {
                if (plans instanceof Plans.Learning) {
                    reach.set(guest.watchReach());
                }
            });
            tries.incrementAndGet();
            running.add(attempt);
            if (stopped || expired) {
                attempt.interrupt();
            }
            Attempt.Result result = attempt.run();
            running.remove(attempt);
            if (result.isFind() && wanted.test(result) && find.compareAndSet(null, result)) {
                stop();
            }
            Outcome outcome = result.ending().outcome();
            simulatedNanos.addAndGet(outcome.simulatedNanos());
            outcome.marks().forEach((mark, hits) -> marks.merge(mark, hits, Long::sum));
            orderings.addAll(outcome.orderings());
            // A guest without a digest has not ended, and its thread may still be running.
            if (plans instanceof Plans.Learning learning && !outcome.digest().isEmpty()) {
                learning.learn(number, requireNonNull(reach.get()).get());
            }
        }

        private void expire() {
            expired = true;
            running.forEach(Attempt::expire);
        }

        void stop() {
            stopped = true;
            running.forEach(Attempt::interrupt);
        }
    }
}
