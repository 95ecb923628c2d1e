name: leaderboard
title: "Leaderboard: every method on the same unseen people"
dataset: mumtaz
fewest_channels: {ica: 11}

variables:
  seconds: 3600    # of each recording
  repeats: 5       # of the 5 person-wise folds
  slow_repeats: 5  # for the networks on signals, Li's ranking and the genetic search
  trials: 40       # of `auto`, in each fold
  passes: 30       # at most, of each network over its training rows
  rows: none       # training rows in one pass
  generations: 10  # of the genetic search
  trees: 500       # of Li's ranking,
  step: 5          # and the step between its subset sizes
  rhythms: delta?+theta?+alpha?+beta?+gamma?  # `?`: as far as the shared band passes it
quick:
  says: >-
    the first 32 s of each recording; one repeat, not 5; 10 trials of `auto`; the networks get 4
    passes over 128 rows, the genetic search 2 generations, and Li's ranking 50 trees and steps of 40.
  variables:
    {seconds: 32, repeats: 1, slow_repeats: 1, trials: 10, passes: 4, rows: 128, generations: 2,
     trees: 50, step: 40}

settings:
  remove_hum: true
  preprocess: crop:stop=$seconds, $signal, bandpass
  protocol: subject-kfold:repeats=$repeats

grids:
  methods:
    axes:
      signal:
        as recorded: ""
        shared band: notch:lines=true, bandpass:shared=true
      method:
        Majority class: {features: bandpower, clf: dummy}
        Log band power + logistic regression: {features: bandpower, clf: "logreg:C=0.01"}
        Tangent space + logistic regression:
          {channels: 10-20, features: covariance, select: tangent-space, clf: "logreg:C=0.01"}
        Auto:
          features: bandpower, hjorth, aperiodic, spectral-entropy, permutation-entropy, higuchi, asymmetry
          clf: auto
          tune: $trials
        Zhu 2022:
          {preprocess: "crop:stop=$seconds, $signal, crop:stop=180", channels: T4, epoch: 10, features: ovg, clf: "svm:C=20:gamma=0.78"}
        Sakib 2023:
          preprocess: crop:stop=$seconds, $signal, bandpass:low=8:high=30
          features: hjorth, entropy:shannon=matlab
          clf: knn:preset=fine
        Li 2023:
          preprocess: crop:stop=$seconds, $signal, resample:sfreq=125, bandpass:low=4:high=30, ica
          channels: [Fp1, Fp2, F7, F3, F4, F8, T7, C3, C4, T8, P7, P3, P4, P8, O1, O2]
          epoch: 4
          overlap: 0.5
          features: psd, fuzzy-entropy, pli
          select: anova:unit=people, rf-rank:trees=$trees, best-size:step=$step:max=134
          clf: svm
          protocol: &slow subject-kfold:repeats=$slow_repeats
        Soni 2022: {features: node2vec, fusion: decision, clf: "knn:k=7"}
        After Acharya 2018: &eight_seconds
          preprocess: crop:stop=$seconds, $signal, resample:sfreq=250, bandpass
          channels: 10-20
          epoch: 8
          features: raw
          clf: acharya-cnn:epochs=$passes:rows=$rows
          protocol: *slow
        After Ay 2019:
          <<: *eight_seconds
          clf: ay-cnn-lstm:epochs=$passes:rows=$rows
        After Seal 2021:
          preprocess: crop:stop=$seconds, $signal, resample:sfreq=256, bandpass
          channels: 10-20
          epoch: 4
          features: raw
          clf: deprnet:epochs=$passes:rows=$rows
          protocol: *slow
        EEGNet (Lawhern 2018):
          preprocess: crop:stop=$seconds, $signal, resample:sfreq=128, bandpass
          channels: 10-20
          epoch: 4
          features: raw
          clf: eegnet:epochs=$passes:rows=$rows
          protocol: *slow
        After Cai 2018: &cai
          channels: &forehead [Fp1, Fpz, Fp2]
          features:
            - peak:bands=$rhythms
            - moments:bands=$rhythms
            - hjorth:bands=$rhythms:measures=mobility+complexity
            - bandpower:bands=$rhythms:kind=absolute+relative
            - centroid:bands=$rhythms
            - c0:bands=$rhythms
            - kolmogorov-entropy:bands=$rhythms
            - entropy:bands=$rhythms:measures=shannon
            - spectral-entropy:bands=$rhythms
            - correlation-dimension:bands=$rhythms
          select: mrmr
          clf: knn:k=3
        After Cai 2020:
          <<: *cai
          select: t-test, genetic:generations=$generations
          protocol: *slow
        After Cai 2016:
          channels: *forehead
          features: bandpower:bands=beta?:kind=absolute
          clf: dbn

tables:
  - number: 1
    title: Methods as recorded
    kind: ranking
    grid: methods
    where: {signal: as recorded}
    rows: method
    paired: true
    control: setup
  - number: 2
    title: Methods in the band that all set-ups share, with the lines removed
    kind: ranking
    grid: methods
    where: {signal: shared band}
    rows: method
    control: setup
