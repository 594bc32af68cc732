package dev.kvmsim.rcu;

import dev.kvmsim.kernel.Kernel;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Passes every operation on to another flavour. A subclass overrides those that it watches or changes. */
public class ForwardingFlavour implements Flavour.Asynchronous, Flavour.Expedited, Flavour.Polled {
    private final Flavour inner;

    protected ForwardingFlavour(Flavour inner) {
        this.inner = inner;
    }

    @Override
    public boolean offers(Class<? extends Flavour> operations) {
        return inner.offers(operations);
    }

    @Override
    public int readLock() {
        return inner.readLock();
    }

    @Override
    public void readUnlock(int token) {
        inner.readUnlock(token);
    }

    @Override
    public void midSection() {
        inner.midSection();
    }

    @Override
    public void assertInReader() {
        inner.assertInReader();
    }

    @Override
    public void synchronize() {
        inner.synchronize();
    }

    @Override
    public void synchronizeExpedited() {
        ((Expedited) inner).synchronizeExpedited();
    }

    @Override
    public void call(Callback callback) {
        ((Asynchronous) inner).call(callback);
    }

    @Override
    public void callLazily(Callback callback) {
        ((Asynchronous) inner).callLazily(callback);
    }

    @Override
    public void barrier() {
        ((Asynchronous) inner).barrier();
    }

    @Override
    public List<Polling<?>> pollings() {
        return offers(Polled.class) ? ((Polled) inner).pollings() : List.of();
    }

    @Override
    public Set<Trait> traits() {
        return inner.traits();
    }

    @Override
    public long sequence() {
        return inner.sequence();
    }

    @Override
    public void forceQuiescentStates() {
        inner.forceQuiescentStates();
    }

    @Override
    public List<String> statistics() {
        return inner.statistics();
    }

    @Override
    public void dumpState() {
        inner.dumpState();
    }

    @Override
    public List<Runnable> otherWaits() {
        return inner.otherWaits();
    }

    @Override
    public List<Runnable> otherUses() {
        return inner.otherUses();
    }

    @Override
    public Optional<Runnable> quiescentStateInKernel() {
        return inner.quiescentStateInKernel();
    }

    @Override
    public void checkAtRest() {
        inner.checkAtRest();
    }

    @Override
    public void checkUnused() {
        inner.checkUnused();
    }

    @Override
    public <T> Pointer<T> pointer(Kernel kernel, String name) {
        return inner.pointer(kernel, name);
    }

    @Override
    public boolean hasKnownInversion() {
        return inner.hasKnownInversion();
    }
}
