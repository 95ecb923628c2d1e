name: zhu2022
title: "Zhu 2022: visibility graphs of single channels"
paper: zhu2022
dataset: mumtaz
sfreq: 256

variables:
  repeats: 5  # of the person-wise folds
  grid: 25    # points of the SVM's grid search
quick:
  says: one repeat of the person-wise folds, not 5, and a grid of 9 points, not 25.
  variables: {repeats: 1, grid: 9}

settings:
  preprocess: crop:stop=180
  epoch: 10
  features: ovg

grids:
  graphs:
    axes:
      eyes: [closed, open]
      channels: &channels
        [Fp1, Fp2, F7, F8, T3, T4, T5, T6, O1, O2, F3, F4, C3, C4, P3, P4, Fz, Cz, Pz]
  fixed:
    settings: {clf: "svm:C=20:gamma=0.78"}
    axes:
      eyes: [closed, open]
      channels: *channels
      split:
        paper: {protocol: epoch-loo}
        unseen: {protocol: "subject-kfold:repeats=$repeats"}
  searched:
    settings: {clf: svm, tune: $grid, search: grid}
    axes:
      eyes: [closed, open]
      channels: *channels
      split:
        paper: {protocol: epoch-loo, tune_on: all}
        unseen: {protocol: "subject-kfold:repeats=$repeats"}

tables:
  - number: 1
    title: Share of degree-2 nodes, depressed against healthy, eyes $eyes
    grid: graphs
    each: eyes
    rows: channels
    columns:
      - {header: Published p, published: {table: 1, row: $channels, figure: p_$eyes}}
      - {header: Segments Shapiro p, measure: degree2, level: epoch, statistic: shapiro}
      - {header: Segments rank-sum p, measure: degree2, level: epoch}
      - {header: People rank-sum p, measure: degree2}
      - {header: People FDR q, measure: degree2, statistic: q}
      - {header: People Hedges' g, measure: degree2, statistic: g}
    notes:
      - A test over segments, like the paper's, counts each person many times, so its p is too small.
      - Shapiro p is the smaller of the two groups'. A negative g means lower in depression.

  - number: 2
    title: One channel at a time, eyes open, fixed SVM
    grid: fixed
    where: {eyes: open}
    rows: channels
    columns:
      - &open {header: Published, published: {table: 2, row: $channels}}
      - &paper {header: Paper's protocol, where: {split: paper}, metric: epoch.accuracy, show: mean_ci}
      - &sensitivity {header: Sens., where: {split: paper}, metric: epoch.sensitivity}
      - &specificity {header: Spec., where: {split: paper}, metric: epoch.specificity}
      - &epochs {header: Unseen people per epoch, where: {split: unseen}, metric: epoch.accuracy, show: mean}
      - &people {header: Unseen people per person, where: {split: unseen}, metric: subject.balanced_accuracy, show: mean_ci}
    gap: [Published, Paper's protocol]
    notes: &levels
      - Per person is balanced accuracy; the others are over segments. The 95% intervals count people.
  - number: 2
    title: One channel at a time, eyes open, grid-searched SVM
    grid: searched
    where: {eyes: open}
    rows: channels
    columns: [*open, *paper, *epochs, *people]
    gap: [Published, Paper's protocol]
    notes: *levels

  - number: 3
    title: One channel at a time, eyes closed, fixed SVM
    grid: fixed
    where: {eyes: closed}
    rows: channels
    columns:
      - &closed {header: Published, published: {table: 3, row: $channels}}
      - *paper
      - *sensitivity
      - *specificity
      - *epochs
      - *people
    gap: [Published, Paper's protocol]
    notes: *levels
  - number: 3
    title: One channel at a time, eyes closed, grid-searched SVM
    grid: searched
    where: {eyes: closed}
    rows: channels
    columns: [*closed, *paper, *epochs, *people]
    gap: [Published, Paper's protocol]
    notes: *levels

  - number: 4
    title: T4 beside other studies
    kind: ranking
    grid: fixed
    where: {channels: T4}
    rows: [channels, eyes]
    published: 4
