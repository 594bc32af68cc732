package dev.kvmsim.linux;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.linux.stage.Threads;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Pointer;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.Sequence;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One flavour of the C, through glue/flavours.c. It offers those operations that the image has. */
class LinuxFlavour implements Flavour.Asynchronous, Flavour.Expedited, Flavour.Polled {
    final Stage stage;
    final Threads threads;
    final OverlappingStarts expeditedStarts = new OverlappingStarts();
    private final String name;
    private final Set<Trait> traits;
    private final Entry readLock;
    private final Entry readUnlock;
    private final Entry assertReader;
    private final @Nullable Entry call;
    private final @Nullable Entry callLazily;
    private final @Nullable Entry sequence;
    private final List<Polling<?>> pollings;

    LinuxFlavour(Stage stage, String name, Set<Trait> traits) {
        this.stage = stage;
        this.name = name;
        this.traits = traits;
        threads = stage.threads();
        readLock = entry("read_lock");
        readUnlock = entry("read_unlock");
        assertReader = entry("assert_reader");
        call = find("call");
        callLazily = find("call_lazily");
        sequence = find("sequence");
        pollings = Stream.of(Polling.Form.values())
                .filter(form -> find(LinuxPolling.operation(form, "start")) != null)
                .<Polling<?>>map(form -> new LinuxPolling(this, form))
                .toList();
        Entry number = sequence;
        if (number != null) {
            followGracePeriods(name + ": grace period", () -> threads.wordReadBy(number));
        }
    }

    final Entry entry(String operation) {
        return threads.entry("sim_" + name + "_" + operation);
    }

    final @Nullable Entry find(String operation) {
        return threads.find("sim_" + name + "_" + operation);
    }

    /** Makes moments of the changes to a sequence number, for readers to crowd around and for stories. */
    final void followGracePeriods(String what, IntSupplier address) {
        Mark starts = stage.kernel().machine().moment(what + " starts");
        Mark ends = stage.kernel().machine().moment(what + " ends");
        IntConsumer watcher = value -> {
            if (Sequence.state(value) == 1) {
                starts.hit();
            } else if (!Sequence.inProgress(value)) {
                ends.hit();
            }
        };
        stage.boot().afterwards(() -> stage.memory().watch(address.getAsInt(), watcher));
    }

    @Override
    public boolean offers(Class<? extends Flavour> operations) {
        if (operations == Asynchronous.class) {
            return call != null;
        }
        return operations == Expedited.class
                ? find("expedite") != null
                : operations != Polled.class || !pollings.isEmpty();
    }

    @Override
    public Set<Trait> traits() {
        return traits;
    }

    @Override
    public int readLock() {
        return (int) threads.call(readLock);
    }

    @Override
    public void readUnlock(int token) {
        threads.call(readUnlock, token);
    }

    @Override
    public void assertInReader() {
        threads.call(assertReader);
    }

    @Override
    public void synchronize() {
        threads.call(entry("synchronize"));
    }

    @Override
    public void synchronizeExpedited() {
        threads.call(entry("expedite"));
    }

    @Override
    public void call(Callback callback) {
        threads.call(requireNonNull(call), stage.callbacks().headFor(callback));
    }

    @Override
    public void callLazily(Callback callback) {
        threads.call(
                requireNonNull(callLazily != null ? callLazily : call),
                stage.callbacks().headFor(callback));
    }

    @Override
    public void barrier() {
        threads.call(entry("barrier"));
    }

    @Override
    public <T> Pointer<T> pointer(Kernel kernel, String name) {
        return new LinuxPointer<>(kernel, threads);
    }

    @Override
    public List<Runnable> otherWaits() {
        return Stream.of("wait_expediting", "wait_mult", "wait_mult_twice", "wait_completed")
                .map(this::find)
                .filter(Objects::nonNull)
                .<Runnable>map(wait -> () -> threads.call(wait))
                .toList();
    }

    @Override
    public List<Runnable> otherUses() {
        Entry use = find("use");
        return use == null
                ? List.of()
                : List.of(() -> threads.call(use, stage.kernel().machine().draw(Integer.MAX_VALUE)));
    }

    @Override
    public Optional<Runnable> quiescentStateInKernel() {
        return Optional.ofNullable(find("quiesce")).map(report -> () -> threads.call(report));
    }

    @Override
    public void checkUnused() {
        Entry renew = find("renew");
        if (renew != null) {
            threads.call(renew);
        }
        Leftovers.check(stage);
    }

    @Override
    public void checkAtRest() {
        Entry check = find("check_at_rest");
        if (check != null) {
            threads.call(check);
        }
    }

    @Override
    public long sequence() {
        return sequence == null ? 0 : threads.call(sequence);
    }

    @Override
    public List<Polling<?>> pollings() {
        return pollings;
    }

    final void printOwnDump() {
        Entry dump = find("dump");
        if (dump != null) {
            threads.dump(dump);
        }
    }

    /** Linux's own dump, and then where each task is in the C. */
    @Override
    public void dumpState() {
        printOwnDump();
        Console console = stage.kernel().console();
        stage.kernel().tasks().peekAll().stream()
                .filter(task -> console.placeInC(task).isPresent())
                .forEach(console::showTask);
    }
}
