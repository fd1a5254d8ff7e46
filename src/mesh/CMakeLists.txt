add_tier(wavelet)
