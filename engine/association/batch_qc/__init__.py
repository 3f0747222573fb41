"""Which blanks, control samples, spikes, surrogates and cleanup checks govern which results."""
