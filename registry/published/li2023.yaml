# Figures stand as printed, with a unit or an SD from elsewhere in their table joined to them.
# A row takes what it does not state from `common`. `not stated` means not in this paper's table.
paper: li2023
short: Li 2023
citation: "Li G, et al. (2023). Machine learning techniques reveal aberrated multidimensional EEG characteristics in patients with depression. Brain Sciences 13, 384. doi:10.3390/brainsci13030384"
tables:
  - table: "2"
    about: "Three rankings with two classifiers"
    common:
      cohort: Li
      size: 75
      channels: "16"
      protocol: "80/20 over overlapping epochs, features selected on all data"
      by_person: "no"
    rows:
      - {row: MI SVM, method: "PSD + fuzzy entropy + PLI, MI ranking, SVM", figures: {accuracy: "98.36% ± 0.24%"}}
      - {row: MI RF, method: "PSD + fuzzy entropy + PLI, MI ranking, RF", figures: {accuracy: "95.40% ± 0.44%"}}
      - {row: RF SVM, method: "PSD + fuzzy entropy + PLI, RF ranking, SVM", headline: true, figures: {accuracy: "98.54% ± 0.21%"}}
      - {row: RF RF, method: "PSD + fuzzy entropy + PLI, RF ranking, RF", figures: {accuracy: "95.52% ± 0.56%"}}
      - {row: SVM-RFE SVM, method: "PSD + fuzzy entropy + PLI, SVM-RFE ranking, SVM", figures: {accuracy: "98.29% ± 0.34%"}}
      - {row: SVM-RFE RF, method: "PSD + fuzzy entropy + PLI, SVM-RFE ranking, RF", figures: {accuracy: "95.32% ± 0.30%"}}
  - table: "3"
    about: "The 86 chosen features by rhythm and family"
    common:
      cohort: Li
      size: 75
      channels: "16"
      protocol: "80/20 over overlapping epochs, features selected on all data"
      by_person: "no"
      method: "RF ranking, SVM"
    rows:
      - {row: theta, figures: {pli: 8, psd: 1, fuzzy-entropy: 0}}
      - {row: alpha1, figures: {pli: 14, psd: 0, fuzzy-entropy: 0}}
      - {row: alpha2, figures: {pli: 9, psd: 0, fuzzy-entropy: 0}}
      - {row: beta, figures: {pli: 28, psd: 14, fuzzy-entropy: 12}}
